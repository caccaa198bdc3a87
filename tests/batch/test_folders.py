"""In a folder from IQ-TREE, RAxML or RAxML-NG, a locus counts once."""

import warnings
from contextlib import chdir
from pathlib import Path

import pytest

import maxcst

RUNS = {
    "{}.phy.treefile": "{}.phy.bionj {}.phy.contree {}.phy.parstree {}.phy.ufboot {}.phy.mldist {}.phy.ckp.gz "
    "{}.phy.model.gz {}.phy.iqtree {}.phy.log {}.phy.splits.nex {}.phy.cf.tree {}.phy.treefile.cf.branch",
    "{}.raxml.bestTree": "{}.raxml.bestTreeCollapsed {}.raxml.mlTrees {}.raxml.startTree {}.raxml.support "
    "{}.raxml.bootstraps {}.raxml.rba {}.raxml.log {}.raxml.bestModel {}.raxml.reduced.phy",
    "RAxML_bestTree.{}": "RAxML_bipartitions.{} RAxML_bipartitionsBranchLabels.{} RAxML_bootstrap.{} RAxML_info.{} "
    "RAxML_result.{}.RUN.0 RAxML_parsimonyTree.{}.RUN.0 RAxML_log.{} RAxML_checkpoint.{}.3",
}


def survey_of(folder, names):
    for name in names:
        (folder / name).write_text("((a,b),c);\n")
    with (
        chdir(folder),
        warnings.catch_warnings(record=True, action="always") as said,
    ):  # A message would shorten a long path.
        return [Path(file).name for file in maxcst.survey(".")["file"]], [str(each.message) for each in said]


@pytest.mark.parametrize("best", RUNS)
def test_a_locus_counts_once(tmp_path, best):
    loci = ["g1", "g1.2", "g10"]
    (tmp_path / "g1.phy").write_text("2 4\na MKLV\nb MKLI\n")
    names = [name.format(locus) for name in (best, *RUNS[best].split()) for locus in loci]
    files, (warning,) = survey_of(tmp_path, names)
    assert sorted(files) == sorted(map(best.format, loci))
    assert f" {len(names) - len(loci) + 1} in all" in warning
    assert len(warning.rpartition(": ")[2].split(", ")) == len(RUNS[best].split()) + 1
    assert ";" not in warning


def test_a_missing_best_tree_is_told_of(tmp_path):
    files, (warning,) = survey_of(tmp_path, ["g1.treefile", "g2.bionj", "g2.contree", "g3.parstree", "g3.log"])
    assert files == ["g1.treefile", "g2.contree"]
    kinds, stand_ins, unfinished = warning.split("; ")
    assert kinds.endswith(".bionj, .log, .parstree")
    assert stand_ins.endswith("g2.contree'")
    assert unfinished.endswith("g3'")


def test_other_files_and_named_ones_are_read(tmp_path):
    names = ["RAxML_genes.tre", "all.raxml.tre", "g1.net", "g1.treefile", "mine.log", "mine.phy"]
    assert survey_of(tmp_path, names) == (names, [])
    (tmp_path / "g1.bionj").write_text("((a,b),c);\n")
    assert maxcst.survey(tmp_path / "g1.bionj")["leaves"].tolist() == [3]
