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


def human_history(length, seed, is_full):
    rates = {"recombination_rate": 1e-8, "population_size": 1e4}
    return msprime.sim_ancestry(10, sequence_length=length, record_full_arg=is_full, random_seed=seed + 1, **rates)


def genome(size, seed, is_full):
    """Ten diploids at human rates, with as much genome as gives roughly this size."""
    history = human_history(round(11_000 * size**0.5 if is_full else 1350 * size), seed, is_full)
    with warnings.catch_warnings(action="ignore"):
        return arcs_in(maxcst.as_network(history), seed)


def pedigree(size, seed, sample=100, generations=50):
    """A sample's ancestors under random mating, below one root. About three quarters of a generation are ancestors."""
    couples = max(sample // 2, size * 2 // (3 * generations))
    random = np.random.default_rng(seed)
    people = np.arange(sample)
    parts = []
    for generation in range(1, generations + 1):
        mothers, fathers = 2 * (generation * couples + random.integers(couples, size=(2, len(people)))) + [[0], [1]]
        parts += [(mothers, people), (fathers, people)]
        people = np.union1d(mothers, fathers)
    return generate.shuffled(_joined(*parts, (people[-1] + 1, people)), seed)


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
# Few samples under a long history, as studies have them. Each is timed at this size and at a tenth of it.
FEW_LEAVES = {
    "genome": (partial(genome, is_full=False), 21_000),
    "full_genome": (partial(genome, is_full=True), 200_000),
    "pedigree": (pedigree, 100_000),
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
    if family in HOSTILE:
        return generate.shuffled(HOSTILE[family](size), seed)
    make = FEW_LEAVES[family][0] if family in FEW_LEAVES else FAMILIES[family]
    return make(size, seed)


@cache
def with_arcs(family, count):
    """A network of the family with about so many arcs. An ARG's size is hard to foresee, so several are tried."""
    size = count // 2
    tried = []
    for _ in range(12):
        tried.append(arcs_of(family, size))
        size = round(size * (count / len(tried[-1])) ** 0.7)
    return min(tried, key=lambda arcs: abs(len(arcs) - count))
