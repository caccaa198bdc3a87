"""An arc with a lost end is an error, and a root's own row is not."""

import io

import pandas
import polars
import pytest

import maxcst

ARCS = "r,x\nr,y\nx,a\ny,a\n"


@pytest.mark.parametrize("header", ["Parent,Child", "from,to", "V1,V2", "# no header"])
@pytest.mark.parametrize("row", ["{},a", "x,{}", "{},new"])
@pytest.mark.parametrize("gap", ["", "NA", "#N/A"])
def test_a_lost_end_names_its_line(header, row, gap, tmp_path):
    (path := tmp_path / "arcs.csv").write_text(f"{header}\n{ARCS}{row.format(gap)}\n")
    for read in (maxcst.read, maxcst.solve_undirected):
        with pytest.raises(maxcst.ParseError, match="line 6"):
            read(path)


@pytest.mark.parametrize("library", [pandas, polars])
@pytest.mark.parametrize("header", ["parent,child", "from,to"])
@pytest.mark.parametrize("row", [",a", "NA,a", "x,NA", "x, "])
def test_a_lost_end_names_its_row_in_a_frame(library, header, row):
    frame = library.read_csv(io.StringIO(f"{header}\n{ARCS}{row}\n"))
    for read in (maxcst.as_network, maxcst.solve_undirected):
        with pytest.raises(maxcst.NetworkError, match="row 5 of the frame has no"):
            read(frame)


@pytest.mark.parametrize("gap", ["", "NA"])
def test_a_root_may_have_a_row_under_parent_and_child(gap):
    text = f"Parent,Child\n{gap},r\n{ARCS}"
    assert maxcst.parse(text) == maxcst.as_network(polars.read_csv(io.StringIO(text))) == maxcst.parse(ARCS)
    with pytest.raises(maxcst.ParseError, match="line 2"):
        maxcst.parse(text.replace("Parent,Child", "from,to"))


def test_na_is_a_name_in_quotes_and_as_text_in_pandas():
    assert maxcst.parse('from,to\nr,HA\nr,"NA"\n').leaves == ("HA", "NA")
    assert maxcst.as_network(pandas.DataFrame({"from": "r", "to": ["HA", "NA"]})).leaves == ("HA", "NA")


@pytest.mark.parametrize("row", ["0,9,NA,1", "0,9,,1", "0,9,2,NA", "0,9,-1,NA"])
def test_an_edge_of_a_tree_sequence_needs_both_ends(row):
    with pytest.raises(maxcst.ParseError, match="line 4"):
        maxcst.parse(f"left,right,parent,child\n0,9,2,0\n0,9,2,1\n{row}\n")


@pytest.mark.parametrize("name", ["NA", "NaN", "None"])
@pytest.mark.parametrize("separator", ",\t")
def test_a_table_that_a_release_wrote_opens_whole(name, separator):
    stored = f"parent,child\nr,{name}\nr,b\n{name},a\n".replace(",", separator)
    with pytest.warns(maxcst.MaxcstWarning, match=f"line 2: {name} is taken as a name"):
        assert maxcst.parse(stored).arcs == (("r", name), ("r", "b"), (name, "a"))
