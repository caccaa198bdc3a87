"""Real files from real tools, against their known answers."""

import json
from collections import defaultdict

import pytest

import maxcst

from ..helpers import SHARED, json_rows, needs_shared, run, shape, shared_table

pytestmark = [needs_shared, pytest.mark.filterwarnings("ignore::maxcst.MaxcstWarning")]
EXPECTED = defaultdict(list)
for row in shared_table("expected.tsv"):
    EXPECTED[row["file"]].append({key: int(value) for key, value in row.items() if key != "file"})

REFUSED = {
    "tools/argweaver/out.0.smc.gz": ".smc file, which holds local trees; convert it to .arg",
    "tools/edgelist/10_0.15_201_binary_adj.csv": "symmetric matrix, which has no directions",
    "tools/husonlab/citrus.psketch": "GML",
    "tools/husonlab/not-temporal.nexus": "NETWORK block",
    "tools/treemix/lipson.treeout.gz": "leaves out the migrations",
    "tools/treemix/lipson.vertices.gz": "give the .edges file",
    "awkward/empty_parentheses.nwk": "line 1, column 9: a vertex with neither children nor a name",
    "awkward/cut_short.nwk": "line 1, column 1: the network ends while the parenthesis opened here",
    "awkward/lonely_tag.nwk": "'#H2' has no children and no second occurrence",
    "awkward/two_way_introgression.nwk": "'U', 'V' form a directed cycle; in BPP notation",
    "awkward/unattached_parent.graph": "'q' has no parent, yet the root is 'R'",
    "awkward/cycle.txt": "'a', 'b', 'c' form a directed cycle",
    "awkward/two_roots.txt": "2 roots: 'r', 's'; --join-roots",
}


@pytest.mark.parametrize("file", EXPECTED)
def test_known_answers(file):
    for network, row in zip(maxcst.read_all(SHARED / file), EXPECTED[file], strict=True):
        assert shape(network) == (row["vertices"], row["arcs"], row["leaves"])
        for engine in ("rustworkx", "compiled"):
            best = maxcst.solve(network, engine)
            assert best.eta == row["eta"]
            maxcst.verify(network, best.arcs, best.certificate)
            assert maxcst.deviation(network, engine).p == row["p"]


@pytest.mark.parametrize("file", REFUSED)
def test_refusals(file):
    assert {row["file"] for row in shared_table("refused.tsv")} <= REFUSED.keys()
    result = run("solve", SHARED / file)
    assert (result.exit_code, result.stdout) == (1, "")
    assert f"{SHARED / file}: " in result.stderr
    assert REFUSED[file] in result.stderr


def test_three_good_statements_and_two_broken():
    result = run("solve", "--format=jsonl", SHARED / "tools/phylonetworks/test_reticulatetreeblock.nex")
    assert [row["name"] for row in json_rows(result)] == ["bacter", "gt1", "speciesnetwork"]
    assert (result.exit_code, result.stderr.count("error:")) == (1, 2)


def test_names_and_numbers():
    treemix = maxcst.read(SHARED / "tools/treemix/lipson.edges.gz")
    assert dict(zip(treemix.arcs, treemix.probabilities, strict=True))["8", "MixeDG"] == 0.23994
    assert set(maxcst.read(SHARED / "tools/beast2/bacter_ARG.nexus").leaves) == {f"t{n}" for n in range(1, 21)}
    assert set(maxcst.read(SHARED / "tools/kwarg/example_arg.dot").leaves) == {str(n) for n in range(1, 12)}


@pytest.mark.parametrize("case", shared_table("faults.tsv"), ids=lambda case: case["file"])
def test_files_that_once_misled(case):
    path = SHARED / "faults" / case["file"]
    result = run(*(path if word == "{}" else word for word in case["command"].split()))
    is_refused = case["rows"] == "[]" or case["rows"].startswith("either:")
    assert (result.exit_code, len(result.stderr.splitlines()) <= 5) == (is_refused, True)
    assert case["message"].lower() in result.stderr.replace(str(path), "").lower()
    if case["rows"]:
        found = [[row[key] for key in ("vertices", "arcs", "leaves", "eta")] for row in json_rows(result)]
        assert found == ([] if is_refused else json.loads(case["rows"]))
    elif case["output"].startswith("not:"):
        assert not any(text in result.stdout for text in case["output"][4:].split("|"))
    else:
        assert case["output"] in result.stdout
