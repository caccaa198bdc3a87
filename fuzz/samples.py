"""Files of a few small networks in Newick or NEXUS, with odd, broken and degenerate ones among them."""

import re

from maxcst import generate

INNER_LABELS = (
    *(("",), ("",), ("", "95", "100", "7"), ("", "x", "y", "v3", "H1", "root"), ("", "'a b'", "é", "0.5/80", "1")),
    ("", "", "", "Taxon_9", "H8", "t7", "a_name_of_many_bytes"),  # Some are also names in the TRANSLATE table.
)
DAMAGE = ("(", ")", ",", ":", "#", "#H1", "[", "]", "'", ";", " ", "\n", "[&U]", "[&phi=0.1]", "t1", "1e999", "\xa0")
ODD_FIELDS = (":-1", ":::1.5", ":::-0.1", "::500", ":1[a;b]", "[&gamma=7]", "[x;\n]")
# Each is a lone vertex, or becomes one when it is rerooted or cut. `{}` is what the taxa's names start with.
DEGENERATE = ("{}1;", "({}1);", "(({}1:1):2);", "({}1,{}2);", "(({}1)#H1,#H1);", "(({}1,{}2,{}3));")


def sample_text(draw, count):
    """`draw` is a `random.Random`. Most networks have the taxa t1, t2 and t3."""
    is_nexus = draw.random() < 0.3
    lines = [_newick(draw, "" if is_nexus and draw.random() < 0.9 else "t") for _ in range(count)]
    if is_nexus:
        prefixes = ["t"] * 3 + draw.choices(["Taxon_", "t", "H"], k=21)
        table = ", ".join(f"{number} {prefix}{number}" for number, prefix in enumerate(prefixes, 1))
        trees = (f"tree STATE_{at} = {draw.choice(['', '[&R] '])}{line}" for at, line in enumerate(lines))
        lines = ["#NEXUS", "Begin trees;", f"Translate {table};", *trees, "End;"]
    else:
        lines[0] = "((t1,t2),t3);"  # By this, the format is recognised.
    return draw.choice(["\n", "\r\n"]).join([*lines, ""])


def _newick(draw, prefix):
    if draw.random() < 0.1:
        return draw.choice(DEGENERATE).replace("{}", prefix)
    return _spoiled(draw, _spelt(draw, _children(draw), prefix)) + ";"


def _children(draw):
    """Each inner vertex's children, with the root's first."""
    family = draw.choice([generate.dense, generate.reticulate, None, None])
    seed = draw.randrange(10**6)
    if family:
        arcs = family(draw.randrange(4, 30), seed).tolist()
    else:
        arcs = generate.binary(draw.randint(2, 7), draw.randrange(7), seed).tolist()
    arcs += draw.sample(arcs, draw.random() < 0.1)
    (root,) = {parent for parent, _ in arcs} - {child for _, child in arcs}
    children = {root: []}
    for parent, child in arcs:
        children.setdefault(parent, []).append(child)
    for outgroup in range(draw.randrange(3)):  # Leaves that lie below no reticulation, if they hang high enough.
        children[draw.choice([root, *list(children)[:3]])].append(-1 - outgroup)
    return children


def _spelt(draw, children, prefix):
    heads = [child for each in children.values() for child in each]
    taxon_of = {leaf: number for number, leaf in enumerate(sorted(set(heads) - children.keys()), 1)}
    heights = dict.fromkeys(taxon_of, 0)

    def height(vertex):
        if vertex not in heights:
            heights[vertex] = max(map(height, children[vertex])) + draw.randint(1, 3)
        return heights[vertex]

    inner_labels, written = draw.choice(INNER_LABELS), set()
    lengths, numbers = draw.choice(["none", "dated", "dated", "gaps", "any"]), draw.randrange(5)
    tag = draw.choice(["#H", "#H", "#R", "#"])

    def spelt(vertex, parent):
        is_first = vertex not in written
        written.add(vertex)
        text = ""
        if vertex in children and is_first:
            text = f"({','.join(spelt(child, vertex) for child in children[vertex])}){draw.choice(inner_labels)}"
        elif vertex not in children:
            text = f"{prefix}{taxon_of[vertex]}"
        is_hybrid = heads.count(vertex) > 1
        text += f"{tag}{vertex}" * is_hybrid
        if numbers == 1:
            text += f"[&segments={{{', '.join(map(str, range(draw.randrange(4))))}}},posterior={draw.randrange(100)}]"
        elif numbers == 2:
            text += f"[&loci={{0-{draw.randrange(99)}}}, rate=1]" if draw.random() < 0.5 else "[&segsCarried=2.0]"
        length = draw.random() if lengths == "any" else height(parent) - height(vertex)
        text += ":" + ("" if lengths == "none" or (lengths == "gaps" and draw.random() < 0.2) else str(length))
        return text + f":{draw.choice(['', 20, 90])}:{draw.randrange(11) / 10}" * (is_hybrid and numbers > 2)

    root = next(iter(children))
    return spelt(root, root)


def _spoiled(draw, text):
    if draw.random() < 0.15:
        at = draw.randrange(len(text))
        text = text[:at] + draw.choice(DAMAGE) + text[at + draw.randrange(2) :]
    if draw.random() < 0.1:
        text = re.sub(r":[\d.:]*(?=\))", draw.choice(ODD_FIELDS), text, count=draw.randint(1, 3))
    if draw.random() < 0.05:  # A leaf takes the name of a reticulation, or a reticulate leaf loses its own.
        text = re.sub(r"t\d+", "H" + draw.choice(re.findall(r"#\D?(\d+)", text) or ["1"]), text, count=1)
        text = re.sub(r"(?<=[(,])t?\d+(?=#)", "", text)
    if draw.random() < 0.003:  # This is too large for a stack.
        text = f"({text},{','.join(f'leaf{place}' for place in range(2_000))})"
    if draw.random() < 0.03:  # Tags that change places may close a cycle.
        text = re.sub(r"#H\d+", lambda _: draw.choice(re.findall(r"#H\d+", text)), text)
    return text
