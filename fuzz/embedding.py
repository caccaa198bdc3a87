"""Given trees, nearest trees and the list of displayed trees, against trying every switching."""

import math
import random
import warnings
from collections import defaultdict
from contextlib import ExitStack
from graphlib import TopologicalSorter
from itertools import product
from unittest.mock import patch

import networkx
import pytest
from hypothesis import strategies as st

import maxcst
from maxcst.exact.trees import parts, tables

from .oracle import Case
from .strategies import contracted

MOST_SWITCHINGS = 600
# Each method answers alone: the lists of small parts, the joined tables, and the solver.
NO_WHOLE_LIST = parts, "REPAID_CELLS", -1
METHODS = {
    "uncut lists": [(parts, "CELLS_A_SEARCH", math.inf)],
    "lists": [NO_WHOLE_LIST, (parts, "FEW_SWITCHINGS", 1024)],
    "long keys": [(parts, "BITWISE_TAXA", 0)],
    "tables": [NO_WHOLE_LIST, (parts, "FEW_SWITCHINGS", 1)],
    "solver": [NO_WHOLE_LIST, (parts, "FEW_SWITCHINGS", 1), (tables, "MOST_ITEMS", 0)],
}


def below(arcs, taxa):
    """The taxa below each vertex."""
    children = defaultdict(list)
    for parent, child in arcs:
        children[parent].append(child)
    found = {taxon: frozenset([taxon]) for taxon in taxa}
    for vertex in TopologicalSorter(children).static_order():
        found.setdefault(vertex, frozenset().union(*(found[child] for child in children.get(vertex, ()))))
    return found


def shape(arcs, taxa, unrooted):
    """The clades of a tree, or its splits."""
    clades = set(below(arcs, taxa).values()) - {frozenset()}
    return frozenset(frozenset([clade, frozenset(taxa) - clade]) if unrooted else clade for clade in clades)


def every_tree(network, unrooted):
    """The probability and the eta of each displayed tree."""
    into = defaultdict(list)
    for arc, share in zip(network.arcs, network.probabilities, strict=True):
        into[arc[1]].append((arc, share))
    total = math.prod(sum(share for _, share in each) for each in into.values() if each[1:])
    found = {}
    for switching in product(*into.values()):
        arcs = [arc for arc, _ in switching]
        eta = sum(not taxa for taxa in below(arcs, network.leaves).values())
        chance = math.prod(share for arc, share in switching if into[arc[1]][1:]) / total
        so_far, least = found.get(tree := shape(arcs, network.leaves, unrooted), (0, eta))
        found[tree] = so_far + chance, min(least, eta)
    return found


def some_tree(network, draw):
    """A switching, perhaps with some subtrees moved or merged, some taxa dropped and one added."""
    parents = defaultdict(list)
    for parent, child in network.arcs:
        parents[child].append(parent)
    above = {child: draw.choice(options) for child, options in parents.items()}
    for _ in range(draw.choice([0, 1, 2, 4, 8])):
        moved, target = draw.choices(sorted(above), k=2)
        path = [target]
        while path[-1] in above:
            path.append(above[path[-1]])
        if moved not in path:
            if draw.random() < 0.7:
                joint = f"joint {len(above)}"
                above |= {joint: above[target], target: joint}
            above[moved] = above[target]
    taxa = set(network.leaves)
    if draw.random() < 0.2:
        taxa = {*draw.choices(network.leaves, k=2 * len(taxa)), "stranger"}
        above["stranger"] = draw.choice(sorted(above.values()))
    found = below([arc[::-1] for arc in above.items()], taxa)
    return maxcst.as_network([(parent, child) for child, parent in above.items() if found[child]])


@st.composite
def many_leaves(draw):
    """With few leaves, nearly every tree is displayed. Contracting arcs gives any degrees, and blobs that touch."""
    draw = random.Random(draw(st.integers(0, 2**32)))
    arcs = maxcst.generate.binary(draw.randint(4, 12), draw.randint(1, 7), draw.getrandbits(32)).tolist()
    for _ in range(draw.choice([0, 0, 2, 5])):
        _, gone = arc = draw.choice(arcs)
        if [head for _, head in arcs].count(gone) == 1 and any(tail == gone for tail, _ in arcs):
            arcs = contracted(arcs, arc)
    return Case(tuple(map(tuple, arcs)))


def embedding(case, draw, tally):
    if not case.arcs or math.prod(map(len, filter(None, _arcs_into(case)))) > MOST_SWITCHINGS:
        return
    arcs = [(str(parent), str(child)) for parent, child in case.arcs]
    shares = [draw(st.sampled_from([0.1, 0.3, 0.5, 0.9])) for _ in arcs]
    whole = maxcst.Network.from_arcs(arcs, probabilities=shares)
    tree = some_tree(whole, random.Random(draw(st.integers(0, 2**32))))
    unrooted = draw(st.booleans())
    taxa = set(whole.leaves) & set(tree.leaves)
    cut = whole if len(taxa) == len(whole.leaves) else maxcst.subnetwork(whole, taxa)
    trees = every_tree(cut, unrooted)
    given = shape(tree.arcs, taxa, unrooted)
    probability, eta = trees.get(given, (0, None))
    missing = min(len(given - each) for each in trees)
    for method, settings in METHODS.items():
        with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
            for setting in settings:
                stack.enter_context(patch.object(*setting))
            network = maxcst.Network.from_arcs(arcs, probabilities=shares)
            fit, near = maxcst.embed(network, tree, unrooted), maxcst.nearest_tree(network, tree, unrooted)
        assert (fit.displayed, fit.based, fit.eta, fit.shared) == (given in trees, eta == 0, eta, len(taxa)), method
        assert fit.probability == pytest.approx(probability) or (method, fit.probability) == ("solver", None), method
        if fit.displayed:
            assert shape(fit.subtree.arcs, taxa, unrooted) == given
            assert sorted(fit.subtree.vertices + fit.uncovered) == sorted(cut.vertices)
        found = shape(near.tree.arcs, taxa, unrooted)
        assert found in trees
        assert (near.missing, len(given - found), near.rf) == (missing, missing, len(given ^ found)), method
        assert (near.rf == 0) == fit.displayed
    _check_rows(whole, tree, unrooted)
    _check_listing(cut, unrooted, trees)
    tally["displayed" if given in trees else "not displayed"] += 1


def individuals(case, draw, tally):
    """Species and weak branches, by their definitions: sets of leaves, against every switching."""
    if math.prod(map(len, filter(None, _arcs_into(case)))) > MOST_SWITCHINGS:
        return
    rng, unrooted = random.Random(draw(st.integers(0, 2**32))), draw(st.booleans())
    whole = maxcst.Network.from_arcs([(str(u), str(v)) for u, v in case.arcs], probabilities=[0.5] * len(case.arcs))
    tree = some_tree(whole, rng)
    above = {child: parent for parent, child in tree.arcs}
    species = {}
    for number in range(rng.randrange(6)):  # A further individual stands beside its like, or anywhere.
        leaf = rng.choice(tree.leaves)
        target = leaf if rng.random() < 0.6 else rng.choice(sorted(above))
        above |= {f"fork {number}": above[target], target: f"fork {number}", f"copy {number}": f"fork {number}"}
        species[f"copy {number}"] = leaf
    arcs = [(parent, child) for child, parent in above.items()]
    supports = [rng.choice([20, 90, 90, 90]) for _ in arcs]
    leaves = {leaf for leaf in (*tree.leaves, *species) if species.get(leaf, leaf) in whole.leaves}
    taxa = frozenset(species.get(leaf, leaf) for leaf in leaves)
    collapse = 50 if rng.random() < 0.5 else None
    found = below(arcs, leaves)
    kept = [child for (_, child), support in zip(arcs, supports, strict=True) if support > (collapse or 0)]
    given, mixed = {frozenset([taxon]) for taxon in taxa} | {taxa}, set()
    for clade in filter(None, map(found.get, kept)):
        inside, outside = (frozenset(species.get(leaf, leaf) for leaf in side) for side in (clade, leaves - clade))
        if not inside & outside:
            given.add(inside)
        elif len(inside) > 1 and not (unrooted and len(outside) == 1):
            mixed.add(frozenset([clade, frozenset(leaves - clade)]) if unrooted else clade)
    given = frozenset(frozenset([clade, taxa - clade]) if unrooted else clade for clade in given)

    trees = every_tree(maxcst.subnetwork(whole, taxa), unrooted)
    probability, eta = (0, None) if mixed else trees.get(given, (0, None))
    with warnings.catch_warnings(action="ignore"):
        genes = maxcst.as_network(
            networkx.DiGraph([(*arc, {"support": each}) for arc, each in zip(arcs, supports, strict=True)])
        )
        fit, near = (
            find(whole, genes, unrooted, species=species, collapse=collapse)
            for find in (maxcst.embed, maxcst.nearest_tree)
        )
    assert (fit.displayed, fit.shared, fit.probability) == (eta is not None, len(taxa), pytest.approx(probability))
    assert near.missing == len(mixed) + min(len(given - each) for each in trees)
    assert near.rf == len(mixed) + len(given ^ shape(near.tree.arcs, taxa, unrooted))
    tally["mixed"] += bool(mixed)


def _arcs_into(case):
    return [[arc for arc in case.arcs if arc[1] == vertex] for vertex in case.vertices]


def _check_rows(network, tree, unrooted):
    """The command asks the uncut network, with any taxa absent, and must find what cutting it would."""
    draw = random.Random(len(tree.arcs))
    shared = sorted(set(network.leaves) & set(tree.leaves))
    for count in {len(shared), *(draw.randint(1, len(shared)) for _ in range(3))}:
        taxa = draw.sample(shared, count)
        trees = every_tree(maxcst.subnetwork(network, taxa) if count < len(network.leaves) else network, unrooted)
        given = shape(tree.arcs, taxa, unrooted)
        pruned = maxcst.subnetwork(tree, taxa)
        with warnings.catch_warnings(action="ignore"):
            table = maxcst.tables.embed(network, pruned, unrooted=unrooted, nearest=True)
            near = maxcst.nearest_tree(network, pruned, unrooted)
        row = {name: column.item() for name, column in table.items()}
        assert (row["missing"], row["rf"]) == min((len(given - each), len(given ^ each)) for each in trees)
        assert (row["probability"], row["eta"]) == pytest.approx(trees.get(given, (0, None)))
        found = shape(near.tree.arcs, taxa, unrooted)
        assert (near.missing, near.rf) == (row["missing"], row["rf"]) == (len(given - found), len(given ^ found))
        assert found in trees
        assert set(near.network.leaves) == set(taxa)


def _check_listing(network, unrooted, trees):
    listed = list(maxcst.displayed_trees(network, unrooted))
    assert len(listed) == len(trees) == maxcst.count_displayed_trees(network, unrooted)
    found = {shape(each.tree.arcs, network.leaves, unrooted): (each.probability, each.eta) for each in listed}
    assert found == {tree: pytest.approx(values) for tree, values in trees.items()}
    chances = [each.probability for each in listed]
    assert chances == pytest.approx(sorted(chances, reverse=True))
    assert sum(chances) == pytest.approx(1)
    assert min(each.eta for each in listed) == maxcst.eta(network)
