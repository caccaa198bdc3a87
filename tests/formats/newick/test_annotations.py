"""What programs say beside a network: supports, shares, burn-ins, and lengths with gaps."""

import io
import math
import random

import pytest

import maxcst
from maxcst import generate

from ...helpers import ROOT, SHARED, needs_shared, shape

BACTER = (ROOT / "fuzz" / "seeds" / "bacter.trees").read_text()
LOG = "MCMC_SEQ {}\nIteration; Posterior;\n1; -9.5;\n[0.02]((a,b),c);\n--- Summarization ---\n{}\n"


def into(network, numbers, vertex):
    return [number for (_, head), number in zip(network.arcs, numbers, strict=True) if head == vertex]


def hybrid(first, second):
    return maxcst.parse(f"((a,#H1{first})p[&posterior=0.7],((b)#H1{second},c))r[&posterior=1];")


@pytest.mark.parametrize(
    ("first", "second", "supports"),
    [
        ("[&posterior=0.1]", "", [0.1, 0.1]),
        ("", "[&Posterior=1E-1]", [0.1, 0.1]),
        ("[&posterior=0.1]", "[&posterior=0.2]", [0.1, 0.2]),
        ("[&posterior=0.1]::80", "", [80, 0.1]),
        ("[&support=80]", "", [80, None]),
        ("[&log.posterior=-3,posterior=NA]", "", [None, None]),
    ],
)
def test_a_posterior_is_the_support_of_the_arcs_into_its_vertex(first, second, supports):
    network = hybrid(first, second)
    assert into(network, network.supports, "H1") == supports
    assert into(network, network.supports, "p") == [0.7]


@pytest.mark.parametrize(
    ("first", "second", "shares"),
    [
        ("[&loci={0-99},length=100]", "[&loci={100-399, 500-1098,2000}]", [0.1, 0.9]),
        ("[&genes={1}]", "[&genes={2,3,4}]", [0.25, 0.75]),
        ("[&genes={1}]", "", [None, None]),
        ("[&genes={1},gamma=0.6]", "[&genes={2}]", [0.6, None]),
        ("[&conv=0, relSize=0.08]", "", [0.08, 0.92]),
        ("[&conv=0, relSize=1.0]", "", [0.49, 0.51]),
        ("[&conv=0, region={1,5}]", "", [0.49, 0.51]),
    ],
)
def test_the_share_that_an_arc_carries_is_its_probability(first, second, shares):
    network = hybrid(first, second)
    assert into(network, network.probabilities, "H1") == shares


def test_a_conversion_is_measured_against_all_loci():
    network = maxcst.parse(BACTER)
    assert into(network, network.probabilities, "H0") == [0.75, 0.25]
    assert into(network, network.supports, "H0") == [0.6, 0.6]


@pytest.mark.parametrize("text", ["((a,(b)#0)4,(c,#0))5;", "(((a,(b)#0)3,c)4,#0);"])
def test_node_numbers_are_no_supports_though_some_vertices_lack_them(text):
    for network in (maxcst.parse(text), maxcst.parse(maxcst.to_text(maxcst.parse(text)))):
        assert set(network.supports) == {None}
    assert 95 in maxcst.parse(text.replace("4", "95")).supports


@needs_shared
@pytest.mark.parametrize("file", ["bacter_ARG.nexus", "bacter_Ecoli_rplA.excerpt.trees"])
def test_the_default_tree_is_the_clonal_frame(file):
    for network in maxcst.read_all(SHARED / "tools" / "beast2" / file):
        # Bacter writes a conversion as the bare tag, so no children follow it.
        arcs = list(network.arcs)
        frame = {arc for arc, following in zip(arcs, [*arcs[1:], (None,)], strict=True) if arc[1] == following[0]}
        frame |= {arc for arc in arcs if arc[1] in network.leaves}
        assert set(maxcst.solve(network).arcs) == frame
        assert set(network.supports) == {None}


@pytest.mark.parametrize(
    ("text", "ages"),
    [
        ("((h#H1:1)x:2,h#H1,c:1)r;", {"r": 3, "x": 1, "h": 0, "c": 2}),
        ("((a:1,b:2)x)r;", {"r": None, "x": 2, "a": 1, "b": 0}),
        ("((a:1,b)x:1,c:2)r;", {"r": 2, "x": 1, "a": 0, "b": None, "c": 0}),
        ("((a:1,b)x:1,c:5)r;", dict.fromkeys("rxabc")),
        ("((a,b)x:1,c)r;", dict.fromkeys("rxabc")),
        ("((h#H1:1)x:2,h#H1:4,h#H1)r;", dict.fromkeys("rxh")),
    ],
)
def test_a_missing_length_costs_only_the_ages_that_rest_on_it(text, ages):
    network = maxcst.parse(text)
    assert dict(zip(network.vertices, network.ages, strict=True)) == ages


@pytest.mark.parametrize("size", [30, 20_000])
def test_an_arc_into_a_reticulation_needs_no_length(size):
    arcs = generate.reticulate(size).tolist()
    draw, heads = random.Random(size), {}
    whole = maxcst.Network.from_arcs(arcs)
    topology = maxcst.network.columns_of(whole).topology
    depth = dict(zip(whole.vertices, topology.rank.tolist(), strict=True))
    for place in draw.sample(range(len(arcs)), len(arcs)):
        heads[arcs[place][1]] = place
    lengths = [depth[head] - depth[tail] if heads[head] == at else math.nan for at, (tail, head) in enumerate(arcs)]
    network = maxcst.Network.from_arcs(arcs, lengths=lengths)
    assert None in network.lengths
    assert list(network.ages) == [len(depth) - 1 - depth[vertex] for vertex in network.vertices]


def test_a_time_axis_does_not_invent_an_age():
    with pytest.raises(maxcst.ArgumentError, match="needs ages"):
        maxcst.draw(maxcst.parse("((a:1,b)x:1,c:2)r;"), scale="time")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (LOG.format("-cl 9000 -bl 3000 -sf 1000", ""), "burn-in of 3,000 iterations.*--burnin 3 skips"),
        (LOG.format("", "Burn-in = 500, Chain length = 900"), "burn-in of 500 iterations.*--burnin N"),
        ("#NEXUS\nbegin trees; tree g = (a,b); end;\nbegin phylonet; InferNetwork_MP (all) 1; end;", "gene trees"),
    ],
)
def test_what_is_read_may_not_be_what_was_meant(text, note):
    with pytest.warns(maxcst.MaxcstWarning, match=note):
        maxcst.parse(text)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        LOG.format("-bl 0 -sf 10", "").replace("((a,b),c)", "((a,(b)#H1),(#H1,c))"),
        "#NEXUS\nbegin trees; tree g = ((a,(b)#H1),(#H1,c)); end;\nbegin phylonet; Charnet g; end;",
        "bpp v4.8.0\n\nNewick tree:\n((a, (b)h[&phi=0.9,tau-parent=yes])s, (h[&phi=0.1,tau-parent=no], c)t)r;\n",
        *(
            f"digraph {name}\n{{r->p;r->q;p->a;p->h;q->h;q->c;h->b}}"
            for name in ("../runs/a-1.5", "C:\\My runs\\a.txt", "a.txt", "//host/a")
        ),
    ],
)
def test_networks_that_need_no_remark(text):
    assert shape(maxcst.parse(text)) == (7, 7, 3)


@pytest.mark.parametrize("heading", ["1. N1111 (0.1)", "1. N1111: [(a),(b)] (0.1)", "1. first (0.1)"])
@pytest.mark.parametrize("layout", ['{h}\n[(a),(b)]\n"{n}"', '{h}\n\n"{n}"\n[(a),(b)]\n', '{h}\n[(a)]\n"{n}""{n}"\n'])
def test_no_network_of_a_report_is_lost(heading, layout):
    text = layout.format(h=heading, n="((a,(b)#H1), (#H1,c));") * 3
    assert list(map(shape, maxcst.read_all(io.StringIO(text)))) == [(7, 7, 3)] * text.count(";")


def test_phylodiamond_quotes_its_networks():
    text = "Inference of top 2 3-taxon networks\n" + '1. N1111 (0.1)\n"((a,(b)#H1),(#H1,c));"\n[(a),(b),(c)]\n' * 2
    assert list(map(shape, maxcst.read_all(io.StringIO(text), format="newick"))) == [(7, 7, 3)] * 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("edge e r p\nedge f r q\nedge g m a\nadmix pm p m 0.7\nadmix qm q m 0.3\n", "line 5.*admix CHILD PARENT"),
        ("parameter file: x.par\n## qpGraph version: 7000\n", "qpGraph's screen log"),
        ("#NEXUS\nbegin network; edges 1 1 2 s=2 w=0.5,; end;", "splits graph"),
        ("#NEXUS\nbegin phylonet; MCMC_SEQ -cl 9; end;", "PhyloNet's input"),
    ],
)
def test_refusals_name_the_file_or_the_fault(text, cause):
    with pytest.raises(maxcst.ParseError, match=cause):
        maxcst.parse(text)
