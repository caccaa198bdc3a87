"""A tree sequence gives one network, whether it comes as a table of edges or with faults in its other tables."""

import io

import msprime
import pytest
import tskit
import tszip

import maxcst
from maxcst.formats.limits import DEFAULT_LIMITS
from maxcst.formats.reading import parse_entry, scan
from maxcst.formats.text.source import open_source
from maxcst.network.genealogy import Genealogy

from ...helpers import json_rows, run

pytestmark = pytest.mark.filterwarnings("ignore::maxcst.MaxcstWarning")
SPELLINGS = {
    "tskit": ("left\tright\tparent\tchild\tmetadata\n", "{0:f}\t{1:f}\t{2}\t{3}\t"),
    "reordered": ("Child,Parent,Right,Left\n", "{3},{2},{1},{0}"),
    "SINGER": ("", "{0:.17f} {1:.17f} {2:.17f} {3:.17f}"),
    "numpy": ("", "{0:.18e} {1:.18e} {2:.18e} {3:.18e}"),
    "numbered": ("", "{n},{0},{1},{2},{3}"),
    "pandas": (",0,1,2,3\n", "{n},{0},{1},{2},{3}"),
    "R": ("V1 V2 V3 V4\n", "{0} {1} {2} {3}"),
}


def history(seed, samples=5):
    options = {"sequence_length": 1000, "recombination_rate": 0.004, "record_full_arg": seed % 2 == 0}
    return msprime.sim_ancestry(samples, random_seed=seed, **options)


def table(ts, header, template):
    edges = [(edge.left, edge.right, edge.parent, edge.child) for edge in ts.edges()]
    edges += [(*tree.interval, -1, tree.root) for tree in ts.trees()]
    return header + "".join(template.format(*edge, n=n) + "\n" for n, edge in enumerate(edges))


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(("seed", "samples"), [(1, 2), (2, 2), (3, 5), (4, 5), (5, 150), (6, 150)])
def test_a_table_of_edges_is_its_tree_sequence(seed, samples, spelling, tmp_path):
    ts = history(seed, samples)
    ts.dump(path := tmp_path / "x.trees")
    assert sorted(maxcst.parse(table(ts, *SPELLINGS[spelling])).arcs) == sorted(maxcst.read(path).arcs)


def test_a_table_of_edges_has_the_same_intervals():
    ts = history(3)
    with open_source(io.StringIO(table(ts, *SPELLINGS["SINGER"])), DEFAULT_LIMITS, None) as source:
        parsed = parse_entry(next(scan(source, None, None)), None, DEFAULT_LIMITS)
    one, other = (whole.within(200, 450) for whole in (parsed.genealogy, Genealogy.of(ts)))
    assert (one.parents.tolist(), one.children.tolist()) == (other.parents.tolist(), other.children.tolist())
    assert one.sample_count == other.sample_count


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(history(5, 150), *SPELLINGS["SINGER"]) + "0 5 7\n", "this one is not"),
        ("left right parent child\n0 9 2 0,1\n", "one parent and one child"),
        (table(history(1), "", "{0} {1} {3} {2}"), "left and right"),
    ],
    ids=["cut short", "several children", "child first"],
)
def test_left_is_never_the_parent_of_right(text, cause):
    with pytest.raises(maxcst.ParseError, match=cause):
        maxcst.parse(text)


def test_tidying_a_table_of_edges_says_what_it_cannot_do():
    assert "give the .trees file" in run("solve", "--tidy", "-", stdin=table(history(2), *SPELLINGS["tskit"])).stderr


@pytest.mark.parametrize("command", [["solve"], ["windows", "--breakpoints=sites"]])
def test_faulty_mutations_do_not_matter(command, tmp_path):
    ts = msprime.sim_mutations(history(1).keep_intervals([(0, 30)]).trim(), rate=0.5, random_seed=1)
    tables = ts.dump_tables()
    tables.mutations.parent = [tskit.NULL] * ts.num_mutations
    with pytest.raises(tskit.LibraryError):
        tables.tree_sequence()
    with (tmp_path / "twice.trees").open("wb") as stream:
        tables.dump(stream)
        tables.dump(stream)
    ts.dump(tmp_path / "sound.trees")
    tszip.compress(Unchecked(ts, tables), tmp_path / "faulty.tsz")
    sound, twice, zipped = (
        [(row["arcs"], row["eta"]) for row in json_rows(run(*command, "--format=jsonl", tmp_path / name))]
        for name in ("sound.trees", "twice.trees", "faulty.tsz")
    )
    assert sound
    assert (twice, zipped) == (sound * 2, sound)


class Unchecked:
    """A tree sequence with other tables, as an older tskit would have let tszip compress."""

    def __init__(self, ts, tables):
        self._ts = ts
        self.tables = tables

    def dump_tables(self):
        return self.tables.copy()

    def __getattr__(self, name):
        return getattr(self._ts, name)
