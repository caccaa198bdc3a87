"""Proofs that can be checked later, by anyone: one line of JSON for each network. docs/proofs.md gives the format."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .certificate import check, check_named
from .errors import ArgumentError, InputTypeError, VerificationError, cite
from .flow.first import least_levels
from .formats.limits import DEFAULT_LIMITS, Limits
from .formats.text.source import Readable, open_source, source_name
from .formats.writing import encode_for_path, replace_safely
from .inputs import NetworkLike, as_columns
from .network import Columns, V, columns_of
from .network.names import Names
from .solver import plain_flow
from .subtree import CoveringSubtree, answer_of

FORMAT = "maxcst-proof"
VERSION = 1
_FIELDS = {"version": int, "index": int, "digest": str, "eta": int, "tree": list, "levels": list}


class Claim(NamedTuple):
    """One line of a proof. Its bulk is parsed again when it is checked, as text takes far less memory."""

    place: str  # The proof's name and the line, for messages.
    text: str
    file: Any
    index_in_file: int
    digest: str
    reading: Any


def write_proof(best: CoveringSubtree[V], path: str | os.PathLike[str]) -> None:
    """Write the tree, the levels that prove it maximum, eta and a digest of the network, for `verify_proof`.

    Integer names stay integers, and all others are written as text.

    `best` is an answer of `solve`, or InputTypeError is raised. Raises FileError if `path` cannot be written.

    >>> write_proof(maxcst.solve([(0, 1), (0, 2)]), "proof.jsonl")
    """
    if not isinstance(best, CoveringSubtree):
        raise InputTypeError(f"write_proof takes an answer of solve, not {cite(best)}")
    with replace_safely(path) as emit:
        emit(encode_for_path(proof_line(proof_body(best)), path))


def verify_proof(network: NetworkLike[V], path: Readable) -> None:
    """Check the proof of `network` in the file at `path`. Raises VerificationError, which names the cause, if it fails.

    >>> write_proof(maxcst.solve([(0, 1), (0, 2)]), "proof.jsonl")
    >>> verify_proof([(0, 2), (0, 1)], "proof.jsonl")
    """
    columns = as_columns(network)
    wanted = digest(columns)
    every = list(claims(path, DEFAULT_LIMITS))
    if not (own := [claim for claim in every if claim.digest == wanted]):
        how = f"; that one was read with {json.dumps(every[0].reading)}" if every[0].reading else ""
        raise VerificationError(f"{every[0].place}: the proof is for another network, as the digests differ{how}")
    for claim in own:
        checked_eta(columns, claim)


def proof_body(best: CoveringSubtree[Any]) -> str:
    """The part of a line that does not depend on where the network came from."""
    columns = columns_of(best.network)
    tree = answer_of(best).arcs
    levels = least_levels(columns.topology, plain_flow(best))  # These prove any maximum subtree, however chosen.
    try:
        check(columns, tree, levels)
    except VerificationError:
        raise ArgumentError(
            "only a maximum subtree has a proof, and vertex weights have made this one smaller"
        ) from None
    as_json = replace(columns, names=Names.from_list(map(_json_name, columns.names.every)))
    arcs = as_json.named_arcs(tree)
    pairs = list(zip(as_json.names.every, levels.tolist(), strict=True))
    return json.dumps({"digest": digest(columns), "eta": best.eta, "tree": arcs, "levels": pairs})


def proof_line(body: str, file: str | None = None, index: int = 1, reading: dict[str, Any] | None = None) -> str:
    """Make one line of a proof. `reading` says how the file became the network, where that is known."""
    opening = json.dumps({"format": FORMAT, "version": VERSION, "file": file, "index": index, "reading": reading})
    return f"{opening[:-1]}, {body[1:]}\n"


def digest(columns: Columns[Any]) -> str:
    """Hash the root and the sorted arcs, with names as text. Eta depends on nothing else."""
    texts = list(map(str, columns.names.every))
    topology = columns.topology
    if len(set(texts)) < len(texts):
        raise ArgumentError("a proof needs names that differ as text too, unlike 1 and '1'")
    order = np.array(sorted(range(len(texts)), key=texts.__getitem__))
    rank = order.argsort()
    names = np.array(texts, object)[order]
    ends = np.divmod(np.sort(rank[topology.tails] * len(texts) + rank[topology.heads]), len(texts))
    arcs = list(zip(*(names[each].tolist() for each in ends), strict=True))
    return hashlib.sha256(json.dumps([texts[topology.root], arcs]).encode()).hexdigest()


def claims(path: Readable, limits: Limits) -> Iterator[Claim]:
    """Each line of a proof, of which there is at least one."""
    name = source_name(path)
    is_empty = True
    with open_source(path, limits, name) as source:
        for line, text in enumerate(source.lines(), 1):
            if text.strip():
                is_empty = False
                yield _claim(f"{name or 'the proof'}: line {line}", text)
    if is_empty:
        raise VerificationError(f"{name or 'the proof'}: the file is empty")


def checked_eta(columns: Columns[Any], claim: Claim) -> int:
    """Check that the claim's tree and levels prove its eta, and return that eta."""
    content = json.loads(claim.text)
    names = Names.from_list(map(str, columns.names.every))
    try:
        tree = [(str(parent), str(child)) for parent, child in _pairs(content, "tree")]
        levels = {str(name): level for name, level in _pairs(content, "levels")}
        if not len(names) == len(levels) == len(content["levels"]):
            raise VerificationError("the levels do not name every vertex exactly once")
        check_named(replace(columns, names=names), tree, levels, None, None)
        if content["eta"] != (eta := len(names) - 1 - len(tree)):
            raise VerificationError(f"it says that eta is {content['eta']}, but its tree leaves out {eta}")
    except VerificationError as error:
        raise VerificationError(f"{claim.place}: {error}") from None
    return eta


def _json_name(name: object) -> int | str:
    # True is an int too, and must not pass.
    if type(name) is not str and isinstance(name, Integral) and str(name) == str(int(name)):
        return int(name)
    return str(name)


def _claim(place: str, text: str) -> Claim:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        if text.strip() == "{":
            raise VerificationError(f"{place}: each network needs one line of JSON, as `jq -c` writes it") from None
        if not text.lstrip().startswith("{"):
            raise VerificationError(f"{place}: this is no proof, as it starts {cite(text[:40])}") from None
        cause = f"this is not JSON ({error})" if text.endswith("}\n") else "the proof is cut short inside this line"
        raise VerificationError(f"{place}: {cause}") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise VerificationError(f"{place}: this is no proof, as its 'format' is not {FORMAT!r}")
    if type(version := content.get("version")) is int and version != VERSION:
        cause = "needs a newer maxcst" if version > VERSION else "was never written by maxcst"
        raise VerificationError(f"{place}: a proof of version {version} {cause}")
    for field, kind in _FIELDS.items():
        if type(content.get(field)) is not kind:
            raise VerificationError(f"{place}: {field!r} is missing, or of the wrong kind")
    return Claim(place, text, str(content.get("file")), content["index"], content["digest"], content.get("reading"))


def _pairs(content: dict[str, Any], field: str) -> Any:
    if not all(type(pair) is list and len(pair) == 2 for pair in content[field]):
        raise VerificationError(f"{field!r} must be a list of pairs")
    return content[field]
