"""Tree sequences in tskit's binary format, one or several in a row, or compressed by tszip."""

from __future__ import annotations

import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...errors import MaxcstError, NetworkError, NoNetworkError, ParseError
from ...extras import require
from ...network import columns_of
from ...network.genealogy import Genealogy
from ..draft import CHARACTERS_AN_ARC, Entry, Parsed
from ..limits import Limits
from ..text.source import Source

_KASTORE = b"\x89KAS\r\n\x1a\n"
_ZIP = b"PK\x03\x04"
_ZARR_MARKS = (b".zgroup", b".zattrs", b"zarr.json")
_POSITIONS = ("left", "right", "position")  # tszip stores these as small integers, which unpack to eight bytes.


def recognises(source: Source) -> bool:
    """Whether the file has kastore's magic number, or is a zip archive that starts as zarr's do."""
    return source.start.startswith(_KASTORE) or _is_tszip(source)


def read(source: Source) -> Iterator[Entry]:
    """Yield each tree sequence as one network of all its local trees, whose vertices are named by node id."""
    for tree_sequence in tree_sequences(source):
        genealogy = Genealogy.of(tree_sequence)
        yield Entry(partial(_Found, genealogy), CHARACTERS_AN_ARC * len(genealogy.parents))


def tree_sequences(source: Source) -> Iterator[Any]:
    """Yield each tree sequence in the file, as tskit's own object."""
    if not recognises(source):
        raise NoNetworkError("this is not a tree sequence in tskit's or tszip's format")
    tskit = require("tskit", "reading a tree sequence")
    with _plain_file(source) as path:
        if _is_tszip(source):
            yield _unzip(tskit, path, source.limits)
            return
        with path.open("rb", buffering=0) as stream:
            while (start := stream.tell()) < path.stat().st_size:
                with _report_failure("tskit cannot load it" + (f" from byte {start:,} on" if start else "")):
                    tree_sequence = _load(tskit, stream)
                yield tree_sequence


class _Found:
    """A genealogy that stands in for a draft, as there is nothing left to parse."""

    def __init__(self, genealogy: Genealogy, limits: Limits) -> None:
        limits.check("max_arcs", len(genealogy.parents), "arcs")
        self._genealogy = genealogy
        self._limits = limits

    def finish(self, join_roots: bool, tidy: bool) -> Parsed:
        try:
            parsed = Parsed.of(self._genealogy, tidy)
        except NetworkError as error:
            raise ParseError(str(error)) from None
        self._limits.check("max_vertices", columns_of(parsed.network).topology.size, "vertices")
        return parsed


def _is_tszip(source: Source) -> bool:
    return source.start.startswith(_ZIP) and source.start[30:].startswith(_ZARR_MARKS)


@contextmanager
def _plain_file(source: Source) -> Iterator[Path]:
    """Provide the content as a file on disk, because tskit reads from a file descriptor and tszip from a path."""
    if source.path is not None and not source.is_gzipped:
        yield source.path
        return
    from tempfile import TemporaryDirectory

    with TemporaryDirectory(prefix="maxcst-") as folder:
        with source.binary() as content, Path(folder, "input").open("wb") as plain:
            shutil.copyfileobj(content, plain)
        yield Path(folder, "input")


def _load(tskit: Any, stream: IO[bytes]) -> Any:
    start = stream.tell()
    try:
        return tskit.load(stream)
    except tskit.LibraryError:
        stream.seek(start)
    tables = tskit.TableCollection.load(stream)
    return _rebuild(tskit, tables.sequence_length, lambda table, name: attrgetter(f"{table}.{name}")(tables))


def _rebuild(tskit: Any, length: float, column: Callable[[str, str], Any]) -> Any:
    """A tree sequence of the nodes, edges and sites alone. A fault elsewhere, as in SINGER's mutations, is harmless."""
    tables = tskit.TableCollection(length)
    tables.nodes.set_columns(flags=column("nodes", "flags").astype(np.uint32), time=column("nodes", "time"))
    ends = {name: column("edges", name).astype(np.int32) for name in ("parent", "child")}
    tables.edges.set_columns(left=column("edges", "left"), right=column("edges", "right"), **ends)
    sites = np.unique(column("sites", "position"))
    tables.sites.set_columns(sites, np.zeros(0, np.int8), np.zeros(len(sites) + 1, np.uint32))
    tables.sort()
    return tables.tree_sequence()


def _unzip(tskit: Any, path: Path, limits: Limits) -> Any:
    tszip = require("tszip", "reading a tszip file")
    with (
        _report_failure("tszip cannot load it"),
        warnings.catch_warnings(action="ignore"),
        tszip.compression.load_zarr(path) as root,
    ):
        columns = [array for group in (root, *dict(root.groups()).values()) for _, array in group.arrays()]
        size = sum(array.size * 8 if array.basename in _POSITIONS else array.nbytes for array in columns)
        limits.check("max_bytes", size, "bytes after decompression")
        try:
            return tszip.decompress(path)
        except tskit.LibraryError:
            return _rebuild(tskit, root.attrs["sequence_length"], partial(_unzipped_column, root))


def _unzipped_column(root: Any, table: str, name: str) -> Any:
    values = root[table][name][:]
    return root["coordinates"][:][values] if name in _POSITIONS else values


@contextmanager
def _report_failure(failure: str) -> Iterator[None]:
    try:
        yield
    except (MaxcstError, MemoryError):
        raise
    except Exception as error:  # Their errors share no base but this.
        raise ParseError(f"{failure}: {error}") from None
