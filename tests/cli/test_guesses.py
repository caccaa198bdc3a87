"""`embed` and `trees` warn of guessed probabilities once a file, where they give one for a network that lacks some."""

import pytest

from ..helpers import run

UNKNOWN = "((a,(b)#H1),(#H1,c));"
# With probability 0.9, b is beside a. Only otherwise does the reticulation with no probabilities matter.
PARTLY = "((a,(b)#H1:::0.9),((c,(#H1:::0.1)#H2),(#H2,d)));"


@pytest.mark.parametrize(
    ("network", "words", "is_guessed"),
    [
        (UNKNOWN, "trees", True),
        (UNKNOWN, "trees --top=1", True),
        (UNKNOWN, "trees --count", False),
        (UNKNOWN, "trees --unrooted", True),
        (UNKNOWN, "embed ((a,b),c);", True),
        (UNKNOWN, "embed ((a,b),c); --jobs=2", True),
        (UNKNOWN, "embed ((a,b),c); --summary", False),
        (UNKNOWN, "embed ((a,b),c); --tree=-", False),
        (UNKNOWN, "embed ((a,c),b); --nearest", False),
        (UNKNOWN, "embed (a,c);", False),
        ("(a,b);", "trees", False),
        ("((a,(b)#H1:::0.5),(#H1,c));", "trees", False),
        ("((a,(b)#H1:::0),(#H1:::0,c));", "trees", True),
        ("((a,(b)#H1:::0.4),((#H1,c),(#H1,d)));", "trees", True),
        ("((a,(b)#H1:::1),((#H1,c),(#H1,d)));", "trees", False),
        ("((a,(b)#H1:::0.7),(#H1,((c)#H2,#H2)));", "trees", True),
        (PARTLY, "trees", True),
        (PARTLY, "trees --top=1", True),
        (PARTLY, "embed ((a,b),(c,d));", True),
        (PARTLY, "embed (a,((c,b),d));", True),
        (PARTLY, "embed (a,(c,b));", True),
    ],
)
def test_the_warning(network, words, is_guessed, tmp_path):
    command, *rest = words.split()
    (file := tmp_path / "networks.nwk").write_text(f"{network}\n" * 3)
    if command == "embed":
        (tmp_path / "genes.nwk").write_text(f"{rest[0]}\n" * 3)
        rest[:1] = [tmp_path / "genes.nwk"] * 2
    result = run(command, file, *rest)
    assert result.exit_code == 0
    assert [str(file) in line for line in result.stderr.splitlines() if "guess" in line] == [True] * is_guessed
