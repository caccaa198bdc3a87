"""What the paper proves, asserted of both engines, and of each of the compiled one's methods alone."""

from collections import Counter
from itertools import pairwise
from unittest import mock

import numpy as np
import pytest

import maxcst
from maxcst.flow import few_leaves, shortest_paths
from maxcst.flow.compiled import LEVEL, NOBODY, Auction
from maxcst.flow.encoding import flow_network
from maxcst.flow.engines import minimum_cost_flow
from maxcst.flow.first import first_flow
from maxcst.flow.problem import Flow, etas_in
from maxcst.network import columns_of
from maxcst.subtree import build_tree

from . import oracle, ties

ENGINES = ("rustworkx", "compiled")
SOURCE, SINK = ("source", None), ("sink", None)


def network_of(case):
    return maxcst.Network.from_arcs(case.arcs, vertices=case.vertices)


def flow_by_search_alone(topology, steps_a_round):
    """Bidding would leave the search little to do in a small network."""
    assignment = Auction(topology.layout, None)
    while len(assignment.waiting):
        assignment.search(steps_a_round)
    return assignment.flow(topology.size)


def flow_by_auction(topology):
    """The engine would not hold one where leaves are few."""
    auction = Auction(topology.layout, None)
    auction.run()
    return auction.flow(topology.size)


def flow_leaf_by_leaf(topology, steps_a_round):
    """The method for few leaves, whatever their number. It also counts eta as it goes, which must be the flow's."""
    searches = few_leaves.Searches(topology.layout)
    while len(searches.waiting):
        searches.serve(steps_a_round)
    flow = searches.flow(topology.size)
    assert searches.eta == etas_in(topology, flow).sum()
    return flow


def flows_by_each_compiled_method(topology, steps_a_round):
    flows = [flow_by_auction(topology), flow_by_search_alone(topology, steps_a_round)]
    return [*flows, flow_leaf_by_leaf(topology, steps_a_round)] if len(topology.tails) else flows


def check_solutions(case, trees):
    """Check every way to solve. Returns one answer."""
    network = network_of(case)
    topology = columns_of(network).topology
    encoded = _encoded_arcs(network)
    flows = [minimum_cost_flow(topology, engine) for engine in ENGINES]
    flows += flows_by_each_compiled_method(topology, 3)
    answer = maxcst.solve(network)
    ties.check_the_rule(case, trees, answer)
    for flow in flows:
        assert ties.all_of(_settled(network, flow)) == ties.all_of(answer), "every flow leads to the one answer"
        levels = dict(zip(network.vertices, flow.levels.tolist(), strict=True))
        assert bound(case, levels) == answer.eta, "the engine's own levels are tight"
    for best in [*(build_tree(network, flow) for flow in flows), answer]:
        lemma_1_disjoint_paths_end_at_the_leaves(case, best)
        lemma_2_each_start_hangs_from_another_path(case, best)
        lemma_3_the_paths_induce_a_covering_subtree(case, best)
        assert _cost_in(encoded, best.paths) == best.cost, "Lemma 4: the cost is -|V(T)|"
        assert best.eta == len(case.vertices) - 1 - max(map(len, trees)), "Theorem: the tree is maximum"
        assert bound(case, best.certificate) == best.eta, "the certificate is tight"
        maxcst.verify(network, best.arcs, best.certificate)
        best.verify()
    check_the_flow_that_was_found(case, best.eta)
    if case.arcs:
        assert maxcst.eta(np.array(case.arcs), "compiled") == best.eta, "the array path agrees"
    return best


def _settled(network, flow):
    return build_tree(network, first_flow(columns_of(network).topology, flow))


def _encoded_arcs(network):
    graph = maxcst.encode(network)
    return {(tuple(graph[tail]), tuple(graph[head])): arc for tail, head, arc in graph.weighted_edge_list()}


def _cost_in(encoded, paths):
    """Send a unit along each path, from the source to the sink, and add up what the encoding charges."""
    routes = ([SOURCE, *((role, vertex) for vertex in path for role in ("in", "out")), SINK] for path in paths)
    return sum(encoded[arc].cost for route in routes for arc in pairwise(route))


def check_the_flow_that_was_found(case, eta):
    """The three invariants, on the flow that `solve` finds in the graph that `encode` shows, arc by arc."""
    network, found = network_of(case), []

    def spy(*arguments, real=shortest_paths.successive_shortest_paths):
        found.append(real(*arguments))
        return found[-1]

    with mock.patch.object(shortest_paths, "successive_shortest_paths", spy):
        best = maxcst.solve(network, "rustworkx")
    (residual,), graph = found, maxcst.encode(network)
    edges = list(graph.weighted_edge_list())
    assert list(residual.network.graph.weighted_edge_list()) == edges, "the engine ran on the paper's encoding"
    flow = [
        (graph[tail], graph[head], arc)
        for (tail, head, arc), is_used in zip(edges, residual.has_flow, strict=True)
        if is_used
    ]

    paths = _paths_from_source_to_sink(flow)
    on_paths = [vertex for path in paths for vertex in path]
    assert len(on_paths) == len(set(on_paths)), "the paths are disjoint"
    assert Counter(path[-1] for path in paths) == Counter(case.leaves), "there are k paths, and each ends at a leaf"
    parents, covered, root = case.parents(), set(on_paths), case.root
    for path in paths:
        assert path[0] == root or covered.intersection(parents[path[0]]), "each path's start is attachable"
    assert sum(arc.cost for *_, arc in flow) == -len(oracle.vertices_of(case, best.arcs)), "the cost is -|V(T)|"
    assert len(covered) == len(case.vertices) - eta, "the cost is least"
    topology = columns_of(network).topology
    own = Flow(shortest_paths.paths_of_flow(topology, residual.has_flow), -residual.potentials[: topology.size])
    assert sorted(paths) == sorted(build_tree(network, own).paths), "the engine hands on this flow"
    assert ties.all_of(_settled(network, own)) == ties.all_of(best), "the answer is made from this flow"


def _paths_from_source_to_sink(flow):
    """Follow each unit. No arc may be left over, so the flow is conserved."""
    following = {tail: head for tail, head, _ in flow}
    paths, arcs_followed = [], 0
    for half in [head for tail, head, _ in flow if tail.role == "source"]:
        halves = []
        while half.role != "sink":
            halves.append(half)
            half = following[half]
        paths.append(tuple(each.vertex for each in halves[::2]))
        arcs_followed += len(halves) + 1
    assert arcs_followed == len(flow)
    return paths


def lemma_1_disjoint_paths_end_at_the_leaves(case, best):
    on_paths = [vertex for path in best.paths for vertex in path]
    assert Counter(on_paths + list(best.uncovered)) == Counter(case.vertices)
    assert Counter(path[-1] for path in best.paths) == Counter(case.leaves)
    assert {arc for path in best.paths for arc in pairwise(path)} <= set(case.arcs)


def lemma_2_each_start_hangs_from_another_path(case, best):
    parents, covered = case.parents(), {vertex for path in best.paths for vertex in path}
    assert best.paths[0][0] == case.root
    for path in best.paths[1:]:
        assert covered.difference(path).intersection(parents[path[0]])


def lemma_3_the_paths_induce_a_covering_subtree(case, best):
    path_arcs = {arc for path in best.paths for arc in pairwise(path)}
    assert oracle.is_covering_subtree(case, best.arcs)
    assert path_arcs <= set(best.arcs)
    assert len(best.arcs) - len(path_arcs) == len(case.leaves) - 1
    assert (best.tree.root, set(best.tree.leaves), best.tree.arcs) == (case.root, case.leaves, best.arcs)


def lemma_4_every_covering_subtree_is_a_flow(case, trees):
    encoded = _encoded_arcs(network_of(case))
    for arcs in trees:
        vertices, one_child = oracle.vertices_of(case, arcs), dict(arcs)
        flow = [(("in", vertex), ("out", vertex)) for vertex in vertices]
        flow += [(("out", parent), ("in", child)) for parent, child in one_child.items()]
        flow += [(SOURCE, ("in", start)) for start in vertices - set(one_child.values())]
        flow += [(("out", leaf), SINK) for leaf in case.leaves]
        leaving, entering = (Counter(ends) for ends in zip(*flow, strict=True))
        assert leaving.pop(SOURCE) == entering.pop(SINK) == len(case.leaves)
        assert leaving == entering
        assert all(encoded[arc].capacity == 1 for arc in flow)
        assert sum(encoded[arc].cost for arc in flow) == -len(vertices)


def bound(case, levels):
    assert min(levels.values()) >= 0
    offers = {parent: [levels[parent] + 1] for parent, _ in case.arcs}
    for parent, child in case.arcs:
        offers[parent].append(levels[child])
    return sum(map(min, offers.values())) - sum(levels.values())


def reduced_costs_stay_non_negative(case, bids_between_repricings):
    """After every step of either engine. Small networks would never make the auction reprice, so it is forced."""
    topology = columns_of(network_of(case)).topology
    encoded = flow_network(topology)
    residual = shortest_paths.ResidualNetwork(encoded, shortest_paths.first_potentials(encoded))
    while before := len(residual.waiting):
        _the_flow_is_cheapest_so_far(residual)
        residual.augment()
        assert len(residual.waiting) < before, "a phase serves one leaf at least"
        _the_flow_is_cheapest_so_far(residual)
        residual.update_potentials()

    sale = Auction(topology.layout, None)
    while before := len(sale.waiting):
        sale.bid(bids_between_repricings)
        _owners_hold_a_cheapest_lot(sale)
        sale.search(bids_between_repricings)
        _owners_hold_a_cheapest_lot(sale)
        sale.reprice()
        _owners_hold_a_cheapest_lot(sale)
        sale.place_one()
        assert len(sale.waiting) < before, "exact prices lead one bidder to a free lot"

    if case.arcs:
        searches = few_leaves.Searches(topology.layout)
        _forks_hold_a_cheapest_offer(searches)
        while before := len(searches.waiting):
            searches.serve(0)
            assert len(searches.waiting) < before, "a round serves one leaf at least"
            _forks_hold_a_cheapest_offer(searches)


def _the_flow_is_cheapest_so_far(residual):
    encoded, potentials = residual.network, residual.potentials.tolist()
    for (tail, head, arc), has_flow in zip(encoded.graph.weighted_edge_list(), residual.has_flow, strict=True):
        reduced = arc.cost + potentials[tail] - potentials[head]
        assert head == encoded.sink or (reduced <= 0 if has_flow else reduced >= 0)


def _owners_hold_a_cheapest_lot(sale):
    first_child, children, *_ = sale.layout
    level = sale.prices[:, LEVEL]
    is_taken = sale.owners != NOBODY
    assert level.min() >= 0
    assert not level[~is_taken].any()
    inner = np.flatnonzero(np.diff(first_child)).tolist()
    assert sorted([*sale.owners[is_taken], *sale.waiting]) == inner, "each bidder holds one lot, or waits"
    for lot in np.flatnonzero(is_taken):
        bidder = sale.owners[lot]
        cheapest = min(level[bidder] + 1, level[children[first_child[bidder] : first_child[bidder + 1]]].min())
        assert level[lot] + (lot == bidder) == cheapest


def _forks_hold_a_cheapest_offer(searches):
    level, held, gain, first, top = (
        searches.forks[:, column]
        for column in (few_leaves.LEVEL, few_leaves.HELD, few_leaves.GAIN, few_leaves.FIRST, few_leaves.TOP)
    )
    forks = range(len(level) - 1)  # The last row is spare.
    holdings = [held[fork] for fork in forks if held[fork] >= 0]
    assert len(holdings) == len(set(holdings)), "no fork is held twice"
    for fork in forks:
        assert level[fork] >= top[fork]
        assert level[fork] == top[fork] or fork in holdings or fork in searches.waiting
        for bidder, offered_gain in searches.offers[first[fork] : first[fork + 1]]:
            assert level[held[bidder]] - gain[bidder] <= level[fork] - offered_gain


def verify_rejects_what_is_spoiled(case, trees, best, pick):
    """`verify` must accept exactly the claims that the definitions accept."""
    arcs, levels = list(best.arcs), dict(best.certificate)
    vertex, stranger = pick(case.vertices), max(case.vertices) + 1
    spoiled_trees = [[*arcs, (vertex, stranger)], [*arcs, (vertex, vertex)], pick(trees), min(trees, key=len)]
    if arcs:
        dropped, added = pick(arcs), pick(case.arcs)
        without = [arc for arc in arcs if arc != dropped]
        swapped = [*(arc for arc in arcs if arc[1] != added[1]), added]
        spoiled_trees += [without, [*arcs, added], [*without, added], [*without, dropped[::-1]], swapped, []]
    spoiled_levels = [levels | {vertex: levels[vertex] + step} for step in (-1, 1, 0.5)]
    spoiled_levels += [
        dict.fromkeys(levels, 0),
        levels | {stranger: 0},
        {v: z for v, z in levels.items() if v != vertex},
    ]
    claims = [(tree, levels) for tree in spoiled_trees] + [(arcs, each) for each in spoiled_levels]
    # Negative levels could otherwise raise the bound to fit a tree that is not maximum.
    claims.append((min(trees, key=len), {v: z - 1 for v, z in levels.items()}))
    for tree, claimed in claims:
        if (
            oracle.is_covering_subtree(case, tree)
            and claimed.keys() == levels.keys()
            and all(level >= 0 and level % 1 == 0 for level in claimed.values())
            and bound(case, claimed) == len(case.vertices) - 1 - len(tree)
        ):
            assert len(tree) == len(arcs), "only a maximum tree has a certificate"
            maxcst.verify(best.network, tree, claimed)
        else:
            cause = "level" if oracle.is_covering_subtree(case, tree) else "the tree (has|misses|does not)|not an arc"
            with pytest.raises(maxcst.VerificationError, match=cause):
                maxcst.verify(best.network, tree, claimed)
