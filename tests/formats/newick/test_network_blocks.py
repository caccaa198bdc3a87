"""NETWORK blocks, quoted as loosely as their tools write them."""

import pytest

import maxcst

NAMES = ["Homo sapiens", "size=12", "Hawai'i", "5' end", "Jones'", "Smith, 1990 b", "'t Hooft", "a [x]", "otu;size=3"]


def block(ntax, taxa, first=1, more=""):
    """A square of the vertices 1 to 4, with taxa at 1 and 3."""
    vertices = "".join(f"{at + 1} 0.5 1,\n" for at in range(4))
    edges = "".join(f"{at + 1} {at + first} {(at + 1) % 4 + first},\n" for at in range(4))
    return (
        f"#NEXUS\nBEGIN NETWORK;\nDIMENSIONS ntax={ntax} nvertices=4 nedges=4 {more};\nTRANSLATE\n{taxa};\n"
        f"VERTICES\n{vertices};\nVLABELS\n{vertices if more else taxa};\nEDGES\n{edges};\nEND;\n"
    )


def splitstree_6(label, taxlabels=""):
    return (
        f"#nexus\nBEGIN TAXA; TAXLABELS\n{taxlabels}\n; END;\nBEGIN NETWORK;\nVERTICES\n"
        f"\tid=1 label='{label}' states='ac',\n\tid=2,\n\tid=3 label='z',\n\tid=4\n;\nEDGES\n"
        "id=1 sid=1 tid=2, id=2 sid=2 tid=3, id=3 sid=3 tid=4, id=4 sid=4 tid=1;\nEND;"
    )


TOOLS = {
    "phangorn": lambda name: block(2, f"1 {name},\n3 z,\n"),
    "PopART": lambda name: block(2, f"1 {name},\n3 z,\n", 0, "plotDim=0,0,40,30"),
    "SplitsTree 4": lambda name: block(2, f"1 '{name}',\n3 'z',\n"),
    "SplitsTree 6": splitstree_6,
    "proper quotes": lambda name: block(2, "1 '" + name.replace("'", "''") + "', 3 'z',\n"),
}


@pytest.fixture
def solve(tmp_path):
    def solve_text(text, taxa=None):
        (path := tmp_path / "graph.nex").write_text(text)
        return maxcst.solve_undirected(path, taxa)

    return solve_text


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize("name", NAMES)
def test_a_name_is_read_whole(solve, tool, name):
    best = solve(TOOLS[tool](name))
    assert (best.taxa, best.eta) == ((name, "z"), 1)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (block(3, "1 m n,\n3 z,\n"), ["m", "n"]),
        (block(3, "1 m,\n1 n o,\n3 z,\n"), ["m", "n o"]),
        (block(3, "1 'Hawai'i' 'n',\n3 'z',\n"), ["Hawai'i", "n"]),
        (splitstree_6("{m, n o}"), ["m", "n o"]),
        (splitstree_6("{m, Li, 1990, n}", "[1] 'm'\n[2] 'Li, 1990'\n[3] 'n'\n[4] 'z'"), ["m", "Li, 1990", "n"]),
    ],
)
def test_a_vertex_may_bear_several_taxa(solve, text, names):
    for name in names:
        assert solve(text, [name, "z"]).taxa == (",".join(names), "z")


def test_a_count_of_taxa_that_is_not_met_is_mentioned(solve):
    with pytest.warns(maxcst.MaxcstWarning, match="ntax=3, but 2 taxa"):
        solve(block(3, "1 a,\n3 z,\n"))
