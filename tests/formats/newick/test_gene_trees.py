"""Files of trees as their tools leave them: marks, names, weights, supports and PhyloNet's map."""

import io

import pytest

import maxcst
from maxcst.formats.limits import DEFAULT_LIMITS
from maxcst.formats.reading import parse_entry, scan
from maxcst.formats.text.source import open_source
from maxcst.network import columns_of
from maxcst.notes import Note


def trees_in(text, known_names=(), is_large=False):
    with open_source(io.StringIO(text), DEFAULT_LIMITS, "genes") as source:
        source.prefers_trees = True
        source.known_names = frozenset(known_names)
        source.is_large = is_large
        entries = list(scan(source, None, "genes"))
    assert not [note for note in entries if isinstance(note, Note)]
    return [parse_entry(entry, "genes", DEFAULT_LIMITS) for entry in entries]


def supports_of(network):
    return [support for support in columns_of(network).arcs.as_list("support") if support is not None]


def nexus(trees, commands=""):
    return f"#NEXUS\nbegin trees;\n{trees}\nend;\nBEGIN PHYLONET;\n{commands}\nEND;\n"


@pytest.mark.parametrize("mark", ["#1", " #1", " # 1", "$1", " $2", " '#1'", ' "#1"', "{Foreground}", " {test set}"])
@pytest.mark.parametrize(
    "tree",
    [
        "((a@:1,b@:1)90@:1,(c:1,d:1)80@:1);",
        "((a:1@,b:1)90:1@,(c:1,d:1@)80:1);",
        "  4  1\n\n(('a'@:1,b:1)90:1,(c[&x={1,2}]@:1,d:1)80:1)@;\n\n// end of file",
    ],
)
def test_marks_are_no_part_of_a_name(tree, mark):
    (parsed,) = trees_in(tree.replace("@", mark))
    assert maxcst.to_text(parsed.network) == "((a:1.0,b:1.0)90:1.0,(c:1.0,d:1.0)80:1.0);\n"
    assert not parsed.notes


def test_a_mark_within_quotes_goes_unless_the_name_is_known():
    text = "(('a #1','b{Test}')'#1',('c#1','sp. #2',d{x}));"
    assert trees_in(text)[0].network.leaves == ("a", "b", "c#1", "sp.", "d")
    assert trees_in(text, ["sp. #2", "d{x}"])[0].network.leaves == ("a", "b", "c#1", "sp. #2", "d{x}")


@pytest.mark.parametrize(
    "text",
    [
        "((a,(b)#1),(#1,c));",
        "((a,(b)#H1),(#H1,c));",
        "((a,(b)h#1:1),(h#1:2,c));",
        "((a,b#1),(b#1,c));",
        "((a,(b)h#0.5),(h#0.5,c));",
    ],
)
def test_a_network_in_a_file_of_trees_is_still_a_network(text):
    assert trees_in(text)[0].network.arcs == maxcst.parse(text).arcs


def test_a_file_of_networks_has_no_marks():
    assert maxcst.parse("(a{x},b$1);").leaves == ("a{x}", "b$1")
    with pytest.raises(maxcst.ParseError, match="no second occurrence"):
        maxcst.parse("((a,b) #1,c);")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("g1((a,b),c);\ngene 2(a:1,b:1,c:1);\n3.fa(a,(b,c));\n", ["g1", "gene 2", "3.fa"]),
        ("g1((a,(b)#H1),(#H1,c));\n", ["g1"]),
        ('> write.tree(trees)\n [1] "((a,b),c);" "(a,(b,c));"\n [3] "((a,(b)#H1),(#H1,c));"\n', [None] * 3),
        ('[1] "g1((a,b),c);" "g2(a,(b,c));"\n', ["g1", "g2"]),
        ('[[1]]\n[1] "((a,b),c);"\n\n[[2]]\n[1] "(a,(b,c));"\n', [None] * 2),
        ('$g1\n[1] "((a,b),c);"\n\n$g2\n[1] "(a,(b,c));"\n', [None] * 2),
        ('     g1      g2 \n"((a,b),c);" "(a,(b,c));" \n', [None] * 2),
    ],
)
def test_what_r_writes_and_prints(text, names):
    networks = list(maxcst.read_all(io.StringIO(text)))
    assert [(columns_of(each).title, sorted(each.leaves)) for each in networks] == [(n, list("abc")) for n in names]


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("[&W 0.96] (a,b,c);\n[&R][&w 1/4](a,b,c);\n(a,b,c);\n[&W 0] [&U] (a,b,c);", [0.96, 0.25, None, 0]),
        (nexus("tree t [p = 0.5, P = 0.5] = [&W 5e-1] (a,b,c);\ntree * u = [&U] [&W 1/2] (a,b,c);"), [0.5, 0.5]),
        (nexus("tree t [&W 2] = (a,b,c);\ntree u = [&width=3] (a,b,c);"), [2, None]),
    ],
)
def test_weights(text, weights):
    assert [parsed.weight for parsed in trees_in(text)] == weights


@pytest.mark.parametrize("weight", ["-1", "1/0", "nan", "much", ""])
def test_a_bad_weight_is_an_error_for_trees_alone(weight):
    with pytest.raises(maxcst.ParseError, match=r"genes.*weight must be a number"):
        trees_in(f"[&W {weight}] (a,b,c);")
    assert maxcst.parse(f"[&W {weight}] (a,b,c);").leaves == ("a", "b", "c")


@pytest.mark.parametrize(
    "command",
    [
        "InferNetwork_MPL (all) 1 -a <ash:a1,a2; birch:b1> -pl 2;",
        "[old: -a <elm:a1>]\nMCMC_GT (all) -tm <\n'ash' : a1, 'a2';\nbirch:b1;\n>;",
    ],
)
def test_phylonets_map_reaches_every_tree(command):
    trees = trees_in(nexus("tree g = ((a1,a2),b1);\ntree h = (a1,(a2,b1));", command))
    assert [parsed.species for parsed in trees] == [{"a1": "ash", "a2": "ash", "b1": "birch"}] * 2


def test_a_faulty_map_is_an_error_and_none_is_none():
    with pytest.raises(maxcst.ParseError, match="'a1' is of two species, 'ash' and 'elm'"):
        trees_in(nexus("tree g = (a1,b1);", "CalGTProb n (all) -a <ash:a1; elm:b1,a1>;"))
    with pytest.raises(maxcst.ParseError, match="no species"):
        trees_in(nexus("tree g = (a1,b1);", "CalGTProb n (all) -a <a1,b1>;"))
    assert trees_in(nexus("tree g = (a1,b1);", "CalGTProb n (all);"))[0].species is None


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize(
    ("tree", "supports"),
    [
        ("(((a,b)95,c)70,d)100;", [70, 95]),
        ("(((1,2)12,3)9,4);", [9, 12]),
        ("(((1,2)7,3)6,4)5;", []),
        ("(((a,b)80.5/95,c)0/70,d);", [70, 95]),
        ("(((a,b)[&posterior=0.9]:1,c)[&posterior=1.0]:1,d);", [1, 0.9]),
        ('((a[&prob=1e+00],b)[&prob=9.5e-01,prob_stddev=0,prob(percent)="95"]:1[&length_mean=1],c);', [0.95]),
        ("(((a:1,b:1):0.1[95],c:1):0.2[70],d:1);", [70, 95]),
        ("((a,(b)#H1[&prob=0.3]),(#H1,c):1[95]);", []),
    ],
)
def test_supports(tree, supports, is_large):
    (parsed,) = trees_in(tree.replace(";", " " * 1000 + ";"), is_large=is_large)  # Long enough to be compiled.
    assert supports_of(parsed.network) == supports


def test_the_note_on_repeated_leaves_can_be_told():
    (parsed,) = trees_in("((a #1,a #1),b);")
    assert [note.kind for note in parsed.notes] == ["repeated leaves"]
