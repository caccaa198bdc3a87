"""Cutting a network down, in the library and on the command line."""

import json
import pickle

import msprime
import pytest

import maxcst

from ..helpers import EXAMPLE, ROOT, json_rows, run

# Both parents of H2 lead only to it, so eta is 1 until the weak arc goes. No cut makes x passing, so it stays.
WEAK = "((a:3,(b:1)#H1:2:90:0.6)p:1,((#H1:1:80:0.4,c:2)q:1,(((d:0.5)#H2:0.5:70:0.7)x:1,(#H2:0.5:10:0.3)y:1)s:1)t:1)r;"


def solved(*options, text=WEAK):
    return run("solve", "-", "--format=jsonl", *options, stdin=text)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], (13, 1)),
        (["--min-support=50"], (10, 0)),
        (["--min-support=10"], (13, 1)),
        (["--min-probability=0.35"], (10, 0)),
        (["--min-probability=0.3"], (13, 1)),
        (["--min-probability=0.9"], (8, 0)),
        (["--taxa=a,c"], (3, 0)),
        (["--taxa= a , 'c'", "--taxa=d"], (9, 1)),
        (["--taxa=c,d", "--outgroup=a", "--min-support=50"], (4, 0)),
    ],
)
def test_the_options_cut(options, expected):
    (row,) = json_rows(solved(*options))
    assert (row["vertices"], row["eta"]) == expected


@pytest.mark.parametrize("command", ["solve", "where", "classify", "measures", "convert"])
def test_every_command_sees_the_cut_network(command):
    cut = maxcst.to_text(maxcst.subnetwork(maxcst.parse(WEAK), ["b", "c", "d"], min_probability=0.45))
    found = run(command, "-", "--taxa=b,c,d", "--min-probability=0.45", stdin=WEAK)
    assert found.stdout == run(command, "-", stdin=cut).stdout != run(command, "-", stdin=WEAK).stdout


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", ["a\nd\n", "a\r\n\r\nd", "a,d", '"a";"d"\n;\n', "a\td\t\n"])
def test_taxa_from_a_file(text, encoding, tmp_path):
    (tmp_path / "taxa").write_bytes(text.encode(encoding))
    assert solved(f"--taxa=@{tmp_path}/taxa").stdout == solved("--taxa=a,d").stdout != ""


def test_a_leaf_may_have_a_comma_in_its_name():
    assert json_rows(solved("--taxa=a,b", "--taxa=c", text="(('a,b',a,b),c);"))[0]["leaves"] == 2


@pytest.mark.parametrize(
    ("options", "text", "status", "cause"),
    [
        (["--taxa=a,nobody"], WEAK, 1, "no leaf 'nobody'"),
        (["--taxa=Z"], WEAK, 1, "no leaf 'Z'; its leaves are 'a'"),
        (["--taxa=a,p"], WEAK, 1, "these have children: 'p'"),
        (["--taxa=,"], WEAK, 2, "names no taxon"),
        (["--taxa=@absent.txt"], WEAK, 2, "absent.txt"),
        (["--min-support=50"], "((a,(b)#H1)95,(#H1,c)80);", 1, "no arc into a reticulation has a support"),
        (["--min-probability=0.2"], EXAMPLE.read_text().replace("::", ""), 1, "has a probability"),
        (["--min-support=nan"], WEAK, 2, "nan"),
        (["--interval", "0", "5"], WEAK, 1, "needs a tree sequence"),
        (["--interval", "5", "5"], WEAK, 2, "the lower one first"),
    ],
)
def test_a_cut_that_cannot_be_made(options, text, status, cause):
    result = solved(*options, text=text)
    assert (result.exit_code, result.stdout, cause in result.stderr) == (status, "", True), result.stderr


def test_a_tree_among_the_samples_needs_no_numbers():
    assert [row["eta"] for row in json_rows(solved("--min-support=50", text=WEAK + "(a,b);"))] == [0, 0]


def test_a_threshold_in_other_units_is_pointed_out():
    assert "own units" in solved("--min-support=0.5").stderr
    with pytest.warns(maxcst.MaxcstWarning, match="own units"):
        maxcst.subnetwork(maxcst.parse(WEAK), min_probability=35)


@pytest.mark.parametrize(("major", "least", "arcs"), [(0.9, 0.2, 4), (0.9, 0.1, 7), (90, 20, 4)])
def test_one_missing_probability_is_what_the_others_leave(major, least, arcs):
    network = maxcst.parse(f"((a,(b)#H1:::{major}),(#H1,c));")
    assert len(maxcst.subnetwork(network, min_probability=least).arcs) == arcs


def test_without_probabilities_the_best_supported_parent_stays():
    cut = maxcst.subnetwork(maxcst.parse("((a,(b)#H1::20)p,(#H1::40,c)q)r;"), min_support=50)
    assert maxcst.to_text(cut) == "(a,(b,c)q)r;\n"


def test_the_numbers_of_a_removed_event_go_with_it():
    cut = maxcst.subnetwork(
        maxcst.parse("((a,((b)#H2::90:0.5)#H1::10:0.8),((#H1::10:0.2,c),(#H2::90:0.5,d)));"), None, 50
    )
    assert sorted(filter(None, cut.probabilities)) == [0.5, 0.5]
    assert sorted(filter(None, cut.supports)) == [90, 90]


@pytest.mark.parametrize("wrong", [{"taxa": "a"}, {"taxa": []}, {"min_support": "1"}, {"min_probability": -1}])
def test_unusable_arguments(wrong):
    with pytest.raises(maxcst.MaxcstError, match=next(iter(wrong))):
        maxcst.subnetwork(maxcst.parse(WEAK), **wrong)


@pytest.mark.parametrize("tidy", [[], ["--tidy"]])
def test_an_interval_is_the_window_of_that_stretch_and_a_proof_records_it(tidy, tmp_path):
    sequence = msprime.sim_ancestry(5, sequence_length=100, recombination_rate=0.1, record_full_arg=True, random_seed=3)
    sequence.dump(file := tmp_path / "arg.trees")
    window = json_rows(run("windows", file, "--breakpoints=0,20,55,100", "--format=jsonl", *tidy))[1]
    (row,) = json_rows(run("solve", file, "--interval", 20, 55, "--format=jsonl", *tidy, "--proof", tmp_path / "proof"))
    assert [row[key] for key in ("vertices", "arcs", "eta")] == [window[key] for key in ("vertices", "arcs", "eta")]
    (proved,) = json_rows(run("verify", file, tmp_path / "proof", "--format=jsonl"))
    assert (proved["eta"], proved["cut"]) == (row["eta"], "interval=20.0 55.0")


def test_a_proof_records_the_cut(tmp_path):
    (file := tmp_path / "weak.nwk").write_text(WEAK)
    (tmp_path / "taxa").write_text("b\nd\n")
    run("solve", file, f"--taxa=@{tmp_path}/taxa", "--min-support=50", "--proof", proof := tmp_path / "proof")
    (tmp_path / "taxa").unlink()
    (row,) = json_rows(run("verify", file, proof, "--format=jsonl"))
    assert (row["eta"], row["cut"]) == (0, "taxa=b,d; min_support=50.0")
    assert "--min-support has no effect" in run("verify", file, proof, "--min-support=5").stderr
    line = json.loads(proof.read_text())
    for spoilt, cause in [({"min_support": None}, "digests differ"), ({"min_support": "x"}, "is damaged")]:
        proof.write_text(json.dumps(line | {"reading": line["reading"] | spoilt}) + "\n")
        assert cause in run("verify", file, proof).stderr


def test_a_location_has_its_support_and_still_unpacks_into_five():
    found = maxcst.locate(maxcst.parse("(((a)#H1)70,(#H1)y);"))
    assert [(len(each), each.support) for each in pickle.loads(pickle.dumps(found))] == [(5, 70), (5, None)]
    assert json_rows(run("where", "-", "--format=jsonl", stdin="(((a)#H1)70,(#H1)y);"))[0]["support"] == 70
    assert run("where", ROOT / "docs" / "example.nwk", "--format=csv").stdout.split()[0].endswith("support,holds_to")
