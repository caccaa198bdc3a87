"""Names are made one by one, or all at once if most are asked for. Every way gives the same."""

import numpy as np
import pytest

from maxcst import Limits
from maxcst.formats.draft import Entry, NewickText
from maxcst.formats.newick.compiled.reader import read_stack
from maxcst.network.names import Names
from maxcst.network.rerooting import root_on_outgroups

ONE = ["r", "p", "a", "b", "c", "d", "e"]


def rerooted_stack():
    entry = Entry(None, 0, newick=NewickText("((a,b)p,c,d,e)r", None, False, None))
    return root_on_outgroups(read_stack([entry] * 5, Limits()).columns, ["a"], are_typed=False).names


@pytest.mark.parametrize("are_all_made", [False, True])
@pytest.mark.parametrize("count", [0, 1, 29, 30, 31, 40])  # Of 40 names, more than 30 are most.
@pytest.mark.parametrize(
    ("make", "every"),
    [
        (rerooted_stack, [*ONE, "root"] * 5),
        (lambda: Names.from_numbers(np.arange(40) * 3), list(range(0, 120, 3))),
        (lambda: Names(39, lambda chosen: map(str, chosen)).with_new_names(["0"]), [*map(str, range(39)), "0_2"]),
        (lambda: Names(80, lambda chosen: map(str, chosen)).subset(np.arange(40, 80)), list(map(str, range(40, 80)))),
    ],
)
def test_any_number_of_names(make, every, count, are_all_made):
    names = make()
    if are_all_made:
        assert list(names.every) == every
    vertices = np.arange(40)[::-1][:count]
    assert names.at(vertices) == every[::-1][:count]
    assert ("every" in vars(names)) == (are_all_made or count > 30)
    with pytest.raises(AssertionError, match="no vertex"):
        names.at(np.append(vertices, -1))
