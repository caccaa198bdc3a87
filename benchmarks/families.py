"""The networks that are timed."""

import warnings
from functools import cache, partial
from pathlib import Path

import msprime
import numpy as np

import maxcst
from maxcst import generate
from maxcst.network import columns_of


def _history(size, seed, **options):
    settings = {"sequence_length": 0.8 * size**0.5, "recombination_rate": 1, "discrete_genome": False}
    return msprime.sim_ancestry(max(2, size // 20), random_seed=seed + 1, **settings, **options)


def arcs_in(network, seed=0):
    topology = columns_of(network).topology
    return generate.shuffled(np.column_stack([topology.tails, topology.heads]), seed)


def arg(size, seed, is_full=True, tidy=False):
    """An ancestral recombination graph of very roughly this size: full, or simplified as tskit's usually are."""
    history = _history(size if is_full else 5 * size, seed, record_full_arg=is_full)
    with warnings.catch_warnings(action="ignore"):
        return arcs_in(maxcst.as_network(history, tidy=tidy), seed)


@cache
def real_networks(folder):
    """The arcs of each file that holds one network of 5,000 arcs or more."""
    with warnings.catch_warnings(action="ignore"):
        found = {path.name: list(maxcst.read_all(path, on_error=str)) for path in sorted(Path(folder).glob("*.*"))}
    return {name: arcs_in(each[0]) for name, each in found.items() if len(each) == 1 and len(each[0].arcs) >= 5000}


STANDARD = {
    "ret10": partial(generate.reticulate, share=0.1),
    "ret50": partial(generate.reticulate, share=0.5),
    "ret90": partial(generate.reticulate, share=0.9),
    "band": generate.band,
    "dense": generate.dense,
    "caterpillar": generate.caterpillar,
    "arg": arg,
}
FAMILIES = STANDARD | {
    "tidied": partial(arg, tidy=True),
    "simplified": partial(arg, is_full=False),
    "rivals": generate.rivals,
}


def _joined(*parts):
    return np.concatenate([np.column_stack(np.broadcast_arrays(tails, heads)) for tails, heads in parts])


def _grid(size, width):
    cells = np.arange(size // width * width).reshape(-1, width)
    down, across = (cells[:-1].ravel(), cells[1:].ravel()), (cells[:, :-1].ravel(), cells[:, 1:].ravel())
    return _joined(down, across, (cells[-1, ::2], cells.size + cells[-1, ::2]))


def _complete_bipartite(size):
    top = 1 + np.arange(2 * int(size**0.5))
    bottom = top[-1] + top[: len(top) // 2]
    return _joined((0, top), (np.repeat(top, len(bottom)), np.tile(bottom, len(top))))


# Shapes that were tried because they might hurt.
HOSTILE = {
    "chain": lambda size: _joined((np.arange(size), np.arange(size) + 1)),
    "star": lambda size: _joined((0, np.arange(1, size))),
    "spindle": lambda size: _joined((0, np.arange(2, size)), (np.arange(2, size), 1)),
    "ladder": partial(_grid, width=2),
    "grid": lambda size: _grid(size, int(size**0.5)),
    "bipartite": _complete_bipartite,
    "tournament": lambda size: np.column_stack(np.triu_indices(int((2 * size) ** 0.5), 1)),
}


@cache
def arcs_of(family, size, seed=0):
    return generate.shuffled(HOSTILE[family](size), seed) if family in HOSTILE else FAMILIES[family](size, seed)


@cache
def with_arcs(family, count):
    """A network of the family with about so many arcs. An ARG's size is hard to foresee, so several are tried."""
    size = count // 2
    tried = []
    for _ in range(12):
        tried.append(arcs_of(family, size))
        size = round(size * (count / len(tried[-1])) ** 0.7)
    return min(tried, key=lambda arcs: abs(len(arcs) - count))
