"""Each tool's sample, grown to hundreds of taxa and to long lines. Reading must take time in step with the size."""

import io
import random
import time
import warnings
from contextlib import suppress
from functools import partial
from itertools import pairwise

import maxcst

from .parsers import SEEDS, undirected_graphs

_CHERRY = "(t{0}:0.25,u{0}:1e-3):2,"
# For each sample: the text before which more taxa go, and what adds two of them.
MORE_TAXA = {
    "arcs.csv": ("a;r;1,5", "t{0};a;1,5;\nu{0};a;2;\n"),
    "arcs.txt": ("a h 0.5", "a t{0}\na u{0} 0.5\n"),
    "bacter.trees": ("3:1,", _CHERRY),
    "beast.state": ("#H1:2", _CHERRY),
    "bpp.ctl": ("c)q", "(t{0} #0.1,u{0} #0.1)v{0}:1,"),
    "graph.dot": ("h -> ", 'r -> {{t{0} "u {0}"}} [length=1]; '),
    "graph.graphml": (
        "<edge ",
        '<node id="t{0}"/><node id="u{0}"/><edge source="r" target="t{0}"/><edge source="r" target="u{0}"/>',
    ),
    "networks.nex": ("x#1);", _CHERRY),
    "newick.csv": ("#H1);", _CHERRY),
    "newick.nwk": ("'oak", "(t{0}[&rate=1], 'u {0}'), "),
    "phangorn.nex": ("1 Homo sapiens", "1 t{0} x,\n2 u{0}=1,\n"),
    "phylodiamond.txt": ("c)", _CHERRY),
    "phylonet.txt": ("c)", _CHERRY),
    "phylonet_mcmc.txt": ("c)", _CHERRY),
    "qp.graph": ("edge e5", "edge f{0} p t{0}\nedge g{0} q u{0} 0.1\n"),
    "snaq.networks": ("c)", _CHERRY),
    "snaq.out": ("c)", _CHERRY),
    "splits.nex": ("'e, f'", "t{0} 'u {0}' "),
    "treemix.edges": ("1 2 0 0.3", "1 10{0}1 0.1 1 NOT_MIG 0 1\n1 10{0}2 0.1 1 NOT_MIG 0 1\n"),
    "trees.nex": ("3)1", _CHERRY),
    "weaver.arg": ("b\tgene", "t{0}\tgene\t0\t0\tp\t\nu{0}\tgene\t0\t0\tp\t\n"),
}
RUNS = [
    *" \t\n,;:.-_=#*/\\()[]{}<>'\"&0a",
    ", ",
    "a,",
    ")a",
    "[]",
    '\\"',
    "''",
    "' '",
    "1.",
    "1/",
    ";:[",
    "/*",
    "a b",
    "é",
]
# The first steps are short, so that a time that doubles with each repeat is caught before it hangs.
PAIRS_OF_TAXA = [*range(1, 20), 80, 320]
REPEATS = [*range(4, 41, 4), 160, 640, 2560, 10240, 40960]
NOTICEABLE_SECONDS = 0.5
TRIES = 5
MOST_SLOWING = 2.5  # Of the time for each character, from one size to the next. It is 4 where time is quadratic.


def with_more_taxa(name, pairs):
    before, pair = MORE_TAXA[name]
    return (SEEDS / name).read_text().replace(before, "".join(map(pair.format, range(pairs))) + before)


def _seconds_to_read(text):
    start = time.thread_time()
    with warnings.catch_warnings(action="ignore"), suppress(maxcst.MaxcstError):
        if "nvertices" in text:  # A splits graph has no root, so `read_all` would only refuse it.
            list(undirected_graphs(text.encode(), maxcst.Limits()))
        else:
            list(maxcst.read_all(io.BytesIO(text.encode()), on_error=str))
    return time.thread_time() - start


def check_growth(text_of, counts, case):
    """Fail if a text takes far longer for its size than the one before.

    A machine's speed drifts, and a first read may compile. So the two are timed side by side, and every try must agree.
    """
    for smaller, count in pairwise(counts):
        before, text = text_of(smaller), text_of(count)
        for _ in range(TRIES):
            if (seconds := _seconds_to_read(text)) <= NOTICEABLE_SECONDS:
                break
            if seconds / len(text) <= MOST_SLOWING * _seconds_to_read(before) / len(before):
                break
        else:
            raise AssertionError(f"{case}, with n = {count}, takes {seconds:.1f} s to read")


def check_more_taxa(name):
    check_growth(partial(with_more_taxa, name), PAIRS_OF_TAXA, f"fuzz.growth.with_more_taxa({name!r}, n)")


def check_long_run(draw):
    """Repeat a mark, or a piece of the sample, at any place in it. What follows may be cut off or spoiled."""
    text = (SEEDS / draw.choice(list(MORE_TAXA))).read_text()
    at = draw.randrange(len(text))
    run = draw.choice([draw.choice(RUNS), text[at : at + draw.randint(1, 6)]])
    before = text[:at]
    after = draw.choice(["", "x", " x"]) + draw.choice([text[at:], text[at:], ""])
    check_growth(lambda count: before + run * count + after, REPEATS, f"{before!r} + {run!r} * n + {after!r}")


def grow_samples(seed, _draw, _tally):
    draw = random.Random(seed)
    check_more_taxa(draw.choice(list(MORE_TAXA)))
    check_long_run(draw)
