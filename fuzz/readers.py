"""Each compiled reader against its plain one, on plain texts and on damaged ones."""

import io
import random
import unicodedata
from collections import Counter
from contextlib import suppress
from itertools import cycle, pairwise
from unittest import mock

from hypothesis import strategies as st

from maxcst import MaxcstError, generate, to_text
from maxcst.formats.draft import Entry
from maxcst.formats.limits import Limits
from maxcst.formats.newick import files, parser
from maxcst.formats.reading import scan
from maxcst.formats.text.source import open_source
from maxcst.network import columns_of

LIMITS = Limits(max_bytes=1 << 20, max_vertices=5000)
NUMBERS = ["1", "0.1", "-2.", ".5e-3", "+7E+12", "4.9e-324", "0.30000000000000004", "9007199254740993", "-0", "95"]
NAMES = ["v{}", "t{}", "{}", "a long name {}", "Ké{}", "éabcdef{}", "H{}", "{}.5", "x" * 30 + "{}"]
COMMENTS = ["[&R]", "[&height=1.5,set={a,b}]", "[&gamma=0.25]", "[&Gamma_mean=1e-2,gamma=.5]", "[&support=70]"]
COMMENTS += ["[&segments={0, 2,3}]", "[&segsCarried=2.0,segments={}]", "[&segsCarried=1.5]", "[&my.gamma=x]", " ", "\n"]
COMMENTS += ["[&posterior=0.25]", "[&Posterior=1e-3,posterior=1]", "[&loci={0-99,200-299, 7},length=201]"]
COMMENTS += ["[&genes={2,3,4}]", "[&loci={9-3,1-2-3}]", "[&conv=0, region={5,9}, relSize=0.1]"]
DAMAGE = [
    *"(),;:#'\"[]{}= \t\n\r.-e0\0\x1c\xa0\ufeff",
    "",
    "",
    "#H1",
    "#1",
    "#R1",
    "NA",
    "nan",
    "1e999",
    "e\u0301",
    "//",
]
DAMAGE += ["[&phi=1]", "[&maxcst_name=~a]", "[&gamma =1]", "[&U]", "[&support=x]", "''", '""', "---", "\n\n", " # x"]


def compare(data, tally=None, join_roots=False):
    """Whatever a compiled reader takes, the plain one takes too, and to the same effect."""
    tally = Counter() if tally is None else tally
    the_shortcut_for_one_line_changes_nothing(data, tally)
    try:
        with open_source(io.BytesIO(data), LIMITS, None) as source:
            source.is_large = True
            entries = [each for each in scan(source, None, None) if isinstance(each, Entry) and each.compiled]
    except MaxcstError:
        return
    for entry in entries:
        try:
            plain = _observe(entry.parse(LIMITS).finish(join_roots, False))
        except MaxcstError as error:
            plain = str(error)
        try:
            compiled = (found := entry.compiled(LIMITS, join_roots)) and _observe(found)
        except MaxcstError as error:
            compiled = str(error)
        assert compiled in (None, plain), data
        tally["taken by a compiled reader"] += compiled is not None
        tally["handed back"] += compiled is None


def the_shortcut_for_one_line_changes_nothing(data, tally):
    def found_in(source):
        return [(each.statement, each.newick) if isinstance(each, Entry) else each for each in scan(source, None, None)]

    with suppress(MaxcstError), open_source(io.BytesIO(data), LIMITS, None) as source:
        if not files.is_one_bare_network(source):
            return
        quick = found_in(source)
        with mock.patch.object(files, "is_one_bare_network", return_value=False):
            try:
                assert found_in(source) == quick, data
            except MaxcstError as error:
                raise AssertionError(data) from error
        tally["files of one bare line"] += 1


def _observe(parsed):
    network = parsed.network
    columns = columns_of(network)
    few = [columns.names[vertex] for vertex in range(min(3, columns.topology.size))]
    numbers = repr((network.lengths, network.probabilities, network.supports))
    return few, network.name, network.vertices, network.arcs, numbers, to_text(network), parsed[1:]


def _number(draw):
    return draw.choice([*NUMBERS, repr(draw.random() * 10.0 ** draw.randrange(-30, 30))])


def _newick(draw):
    arcs = draw.choice([generate.reticulate, generate.dense])(draw.randrange(4, 14), draw.randrange(99)).tolist()
    if draw.random() < 0.3:
        arcs = [(parent, child) for child, parent in {child: parent for parent, child in arcs}.items()]
    children = {}
    parents = Counter(child for _, child in arcs)
    for parent, child in arcs:
        children.setdefault(parent, []).append(child)
    styles = draw.sample(NAMES, 2)
    tag = draw.choice(["#H{}", "#{}", "#LGT{}"])
    noise = draw.choice([0, 0.2, 0.9])
    names = {vertex: draw.choice(styles).format(vertex) for arc in arcs for vertex in arc}
    names |= {vertex: draw.choice(["", "95", "0.8/70", names[0]]) for vertex in children if draw.random() < 0.3}
    comments = draw.sample(COMMENTS, 2)
    shown = draw.choice([0, 0.7, 1])

    def pad(*pieces):
        return "".join(piece + draw.choice(comments) if draw.random() < noise else piece for piece in pieces)

    def spell(vertex):
        inside = f"({','.join(map(spell, children.pop(vertex)))})" if vertex in children else ""
        name = names[vertex] if parents[vertex] < 2 or draw.random() < shown else ""
        fields = [each for _ in range(draw.randrange(4)) for each in (":", draw.choice(["", _number(draw)]))]
        name = f"'{name}'" if name and draw.random() < 0.2 else name
        return pad(inside, name, tag.format(vertex) if parents[vertex] > 1 else "", *fields)

    text = spell(next(vertex for vertex in children if not parents[vertex])) + ";\n"
    return draw.choice(["{}", "#NEXUS\nbegin trees; translate 1 one, 2 t3, 3 one;\ntree a = [&R] {}end;"]).format(text)


def _table(draw):
    arcs = generate.dense(draw.choice([8, 110, 110]), draw.randrange(99)).tolist()
    separator = draw.choice([",", "\t", ";", " ", "  ", ", "])
    header = draw.choice(["", "", "parent child", "child parent length", "id from to gamma support note"]).split()
    style = draw.choice(["{}", "{}", '"{}"']).format(draw.choice(NAMES if separator.strip(" ") else NAMES[:3]))
    columns = header or ["parent", "child", "length"][: draw.choice([2, 3])]
    lines = draw.choice([[], ["# A remark"], [""]])
    if header:
        lines.append(separator.join(header))
    for parent, child in arcs[draw.choice([0, 0, 0, 3]) :]:
        ends = dict.fromkeys(["parent", "from"], parent) | dict.fromkeys(["child", "to"], child)
        numbers = ["NA", _number(draw), ""] if header and separator.strip(" ") else ["NA", _number(draw)]
        lines.append(
            separator.join(style.format(ends[key]) if key in ends else draw.choice(numbers) for key in columns)
        )
    return (ending := draw.choice(["\n", "\r\n"])).join(lines) + draw.choice(["", ending])


def twisted_tables(draw):
    """For each thing that only the plain reader deals with, a long table that is plain but for that."""
    arcs = [(f"é{parent}", f"é{child}") for parent, child in generate.dense(110, draw.randrange(99)).tolist()]
    parent, child = draw.choice(arcs)
    ends = sorted(draw.sample(range(1, 10**6), 250))
    spans = list(pairwise(ends))
    edges = [(*span, *arc) for span, arc in zip(spans, cycle(generate.dense(30, draw.randrange(99)).tolist()))]
    tables = {
        "two Unicode forms": ("parent,child", [*arcs, (parent, unicodedata.normalize("NFD", child))]),
        "an odd blank": ("parent,child", [*arcs, (parent, child + draw.choice("\xa0\u2003\u3000"))]),
        "a missing end": ("parent,child", [*arcs, (parent, draw.choice(["NA", "<NA>", "nan", "None", ""]))]),
        "a root's row": ("parent,child", [("NA", "top"), ("top", arcs[0][0]), *arcs]),
        "a remark": ("parent,child", [*arcs, (draw.choice(["# ", "//", "% "]) + parent, child)]),
        "a title": ("One title", arcs),
        "a kind": ("parent,child,type,weight", [(*arc, "normal", 0.5) for arc in arcs]),
        "exact names": ("parent,child,maxcst_name_of_child", [(*arc, f"~x{arc[1][1:]}") for arc in arcs]),
        "words beside": ("", [(*arc, f"word{at}") for arc in arcs for at in range(2)]),
        "no links": ("", [(f"é{at // 2}", f"leaf{at}") for at in range(250)]),
        "named edges": ("left,right,parent,child", edges),
        "bare edges": ("", [(0, 9, at // 2, at + 1) for at in range(250)]),
        "stretches": ("", [(*span, draw.random()) for span in spans]),
    }
    for twist, (header, rows) in tables.items():
        yield twist, "\n".join([header, *(",".join(map(str, row)) for row in rows)]).lstrip()


def readers(seed, _draw, tally):
    draw = random.Random(seed)
    threshold = parser._WORTH_SCANNING
    parser._WORTH_SCANNING = 0
    try:
        for _, text in twisted_tables(draw):
            compare(text.encode(), tally, draw.random() < 0.5)
        for make in (*[_newick] * 12, _table):
            text = make(draw)
            for _ in range(3):
                compare(text.encode(), tally, draw.random() < 0.5)
                at = draw.randrange(len(text))
                text = text[:at] + draw.choice(DAMAGE) + text[at + draw.randrange(2) :]
    finally:
        parser._WORTH_SCANNING = threshold


SEEDS = st.integers(0, 2**32)
