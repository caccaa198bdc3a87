"""A network, and unrooted gene trees under its multispecies coalescent, as a phylogenomic study has them."""

import random

from . import workloads

COALESCENT_UNITS = 3.0  # To one unit of the network's time.
LACKING = 0.1  # The share of the taxa that a tree lacks.
COLLAPSED = 0.05  # The share of its branches that are contracted.


def join_two(rng, lineages):
    pair = ",".join(lineages.pop(rng.randrange(len(lineages))) for _ in range(2))
    lineages.append(pair if rng.random() < COLLAPSED else f"({pair}){rng.randint(30, 100)}:{rng.random():.6f}")


def coalesce_along(rng, lineages, time):
    while len(lineages) > 1 and (time := time - rng.expovariate(len(lineages) * (len(lineages) - 1) / 2)) > 0:
        join_two(rng, lineages)
    return lineages


def gene_tree(rng, network, names):
    """Follow the sampled lineages up through the network, whose vertices are in order of age."""
    parents = [[] for _ in network.ages]
    for vertex, arcs in enumerate(network.below):
        for arc in arcs:
            parents[arc.head].append((vertex, arc.gamma))
    at = [[f"{name}:{rng.random():.6f}"] if rng.random() >= LACKING else [] for name in names]
    at += [[] for _ in network.ages[len(names) :]]
    for vertex, lineages in enumerate(at[:-1]):
        shares = [[], []]
        for lineage in lineages:
            shares[rng.random() >= (parents[vertex][0][1] or 1)].append(lineage)
        for (parent, _), share in zip(parents[vertex], shares, strict=False):
            at[parent] += coalesce_along(rng, share, (network.ages[parent] - network.ages[vertex]) * COALESCENT_UNITS)
    while len(at[-1]) > 3:
        join_two(rng, at[-1])
    return f"({','.join(at[-1])});\n"


def study(taxa, reticulations, count, seed=0):
    """Return the Newick text of a network, and that of each of its gene trees."""
    rng = random.Random(seed)
    network = workloads.coalesce(rng, taxa, reticulations, loops=False)
    names = [f"sp{number}" for number in range(taxa)]

    def suffix(arc, length):
        return f":{length:.5g}" + ("" if arc.gamma is None else f"::{arc.gamma:.4f}")

    return workloads.newick(network, names, 1, suffix) + ";\n", [gene_tree(rng, network, names) for _ in range(count)]
