"""A file of one bare network skips the search for its format, and must be read as it would be otherwise."""

import io
from collections import Counter
from unittest.mock import patch

import pytest

import maxcst
from fuzz.readers import the_shortcut_for_one_line_changes_nothing
from maxcst.formats import registry


@pytest.mark.parametrize(
    ("content", "is_bare"),
    [
        (b"(a,b);", True),
        (b"((a,(b)#H1),(#H1,c));\r\n\r\n", True),
        (b"(a[&x=1;y=2],'b c');\n", True),
        (b"(a,string_tree);\n", True),
        (b"((a,b);\n", True),
        (b"(a,b);(c,d);\n", False),
        (b"(a[x],b);(c,d);\n", False),
        (b"(a,b)[open;\n", False),
        (b"(a,\n(b,c);\n", False),
        (b"(a,\r(b,c);\n", False),
        (b"(a,b\0);\n", False),
        (b"(a,b)-loglik;\n", False),
        (b"name=(a,b);\n", False),
        (b"(a,b)\n", False),
        ("(é,b);\n".encode("cp1252"), False),
    ],
)
def test_the_shortcut_is_taken_only_where_it_changes_nothing(content, is_bare):
    tally = Counter()
    the_shortcut_for_one_line_changes_nothing(content, tally)
    assert tally.total() == is_bare


def test_such_a_file_is_not_held_against_the_other_formats():
    with patch.object(registry, "_refuse") as refuse:
        assert maxcst.read(io.BytesIO(b"(a,b);\n")).leaves == ("a", "b")
    refuse.assert_not_called()
