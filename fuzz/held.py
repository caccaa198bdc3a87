"""Networks in memory get the same table and the same warnings in a stack, alone, and from their file."""

import io
import math
import random
import tempfile
import warnings
from pathlib import Path
from unittest import mock

import maxcst
from maxcst import generate
from maxcst.network.stack import Stack

from .samples import sample_text

NETWORKS_A_CASE = 10
OWN_OPTIONS = {
    "solve": {"summary": True, "coverage": True, "likeliest": True, "tree": "trees.nwk", "proof": "proof"},
    "classify": {"summary": True, "distances": True, "witnesses": True},
    "measures": {"summary": True, "rootings": True, "log10": True, "coverage": True},
    "where": {"summary": True},
}
READING = {
    "tidy": [True],
    "outgroups": [["t1"], ["t1", "t2"], [1]],
    "taxa": [["t1", "t2", "t3"], ["t2"], [1, 2]],
    "min_support": [50],
    "min_probability": [0.3],
    "burnin": [2, 0.3],
}


def held(seed, _draw, tally):
    draw = random.Random(seed)
    name = draw.choice(sorted(OWN_OPTIONS))
    options = {key: value for key, value in OWN_OPTIONS[name].items() if draw.random() < 0.3}
    options |= {key: draw.choice(values) for key, values in READING.items() if draw.random() < 0.2}
    text = sample_text(draw, NETWORKS_A_CASE)
    errors = []
    with warnings.catch_warnings(action="ignore"):
        read = list(maxcst.read_all(io.StringIO(text), on_error=errors.append))
    mixed = [*read, *(_from_arcs(draw) for _ in range(4))]
    draw.shuffle(mixed)
    with mock.patch.object(Stack, "of", wraps=Stack.of) as stacking:
        assert _ask(name, mixed, options, is_stacked=True) == _ask(name, mixed, options, is_stacked=False)
    tally["stacked from memory"] += sum(len(call.args[0]) for call in stacking.call_args_list)
    if not errors:
        options.pop("proof", None)  # It names the file.
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "sample").write_text(text, encoding="utf-8", newline="")
            from_file = _ask(name, Path(folder, "sample"), options, is_stacked=False)
        in_memory = _ask(name, read, options, is_stacked=True)
        assert (in_memory["table"], in_memory["written"]) == (from_file["table"], from_file["written"])
        assert in_memory["advice"] == from_file["advice"]


def _from_arcs(draw):
    """The root need not come first, the arcs are in no order, and the names may be numbers or tuples."""
    arcs = draw.choice([generate.dense, generate.reticulate])(draw.randrange(4, 20), draw.randrange(10**6)).tolist()
    leaves = sorted({child for _, child in arcs} - {parent for parent, _ in arcs})
    inner, leaf = draw.choice([(lambda at: 100 + at, int), ("v{}".format, "t{}".format), (lambda at: (at,), int)])
    name_of = {vertex: leaf(number) for number, vertex in enumerate(leaves, 1)}
    arcs = [(inner(parent), name_of.get(child) or inner(child)) for parent, child in draw.sample(arcs, len(arcs))]
    numbers = {
        key: [draw.choice([None, 0.2, 0.5, 0.8]) for _ in arcs]
        for key in ("lengths", "probabilities", "supports")
        if draw.random() < 0.5
    }
    network = maxcst.Network.from_arcs(arcs, **numbers)
    return draw.choice([network, network.graph])


def _ask(name, source, options, is_stacked):
    errors = []
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(record=True, action="always") as caught,
        mock.patch("maxcst.batch.stacks.is_large_input", return_value=is_stacked),
        mock.patch("maxcst.jit.cost_of_starting", return_value=0 if is_stacked else math.inf),
    ):
        paths = {key: Path(folder, options[key]) for key in ("tree", "proof") if key in options}
        table = getattr(maxcst.tables, name)(source, **options | paths, on_error=errors.append)
        written = {key: path.read_text(encoding="utf-8") for key, path in paths.items() if path.exists()}
    advice = [each for each in caught if each.category in (maxcst.RootWarning, maxcst.TidyWarning)]
    return {
        "table": {key: repr(column.tolist()) for key, column in table.items() if key != "file"},
        "written": written,
        "errors": list(map(str, errors)),
        "warnings": [str(each.message) for each in caught],
        "advice": [str(each.message).rpartition(": ")[2] for each in advice],
    }
