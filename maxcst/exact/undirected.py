"""The largest undirected subtree, a block at a time: by swaps if they cover the block, and otherwise by HiGHS."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import chain, pairwise
from random import Random

import rustworkx as rx

from .deadline import has_passed, part_way, take_turns
from .solvers import Program

Edge = tuple[int, int]
ATTEMPTS = 4
SURROUNDINGS = 100  # A proof is first sought among so many vertices around each uncovered one.
# After so many steps without progress the swaps give up, regrow a part, or let the forest branch freely.
PATIENCE_A_VERTEX = 100
MOST_PATIENCE = 30_000
REGROWING = 500
FREE_BRANCHING = 2000


@dataclass
class _Block:
    """A block's problem in its own numbering, with the most vertices that a subtree can cover and the best one yet."""

    vertices: list[int]
    edges: list[Edge]
    terminals: set[int]
    most: int
    best: list[Edge] = field(default_factory=list)


def largest_subtree(size: int, edges: list[Edge], taxa: set[int], deadline: float) -> tuple[int, list[Edge]]:
    """A lower bound on eta, and the edges of a covering subtree. The two agree unless the time runs out.

    The graph has no loops or parallel edges, each edge has its lower end first, and paths join all the taxa.
    """
    # Every covering subtree passes through the same blocks, and leaves each at the same vertices.
    any_tree = set(_covering_tree(size, edges, taxa))
    passed = [block for block in _blocks(size, edges) if not any_tree.isdisjoint(block)]
    shares = Counter(vertex for block in passed for vertex in set(chain(*block)))
    lower = size - len(shares.keys() | taxa)
    subtree = [block[0] for block in passed if len(block) == 1]
    searched = []
    for block in sorted((block for block in passed if len(block) > 1), key=len):
        vertices = sorted(set(chain(*block)))
        number = {vertex: place for place, vertex in enumerate(vertices)}
        terminals = {number[vertex] for vertex in vertices if vertex in taxa or shares[vertex] > 1}
        inside = [(number[one], number[other]) for one, other in block]
        searched.append(_Block(vertices, inside, terminals, len(vertices)))
    # Swaps prove no bound, so they get only half of the time.
    for each, turn in take_turns(searched, part_way(deadline, 1 / 2)):
        each.best = max(each.best, _swapped_tree(len(each.vertices), each.edges, each.terminals, turn), key=len)
    for each, turn in take_turns([each for each in searched if len(each.best) + 1 < each.most], deadline):
        each.most, each.best = _solve_block(each, turn)
    for each in searched:
        lower += len(each.vertices) - each.most
        subtree += [(each.vertices[one], each.vertices[other]) for one, other in each.best]
    return lower, subtree


def _graph(size: int, edges: list[Edge]) -> rx.PyGraph[int, None]:
    graph: rx.PyGraph[int, None] = rx.PyGraph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from_no_data(edges)
    return graph


def _blocks(size: int, edges: list[Edge]) -> list[list[Edge]]:
    """The edges of each largest part that no one vertex divides, in an order that depends only on the graph."""
    found = rx.biconnected_components(_graph(size, edges))
    block_of = {(one, other) if one < other else (other, one): block for (one, other), block in found.items()}
    blocks = defaultdict(list)
    for edge in edges:
        blocks[block_of[edge]].append(edge)
    return list(blocks.values())


def _covering_tree(size: int, edges: list[Edge], terminals: Collection[int]) -> list[Edge]:
    """Take each edge that closes no cycle, in order, and then prune the leaves that are no terminals."""
    graph: rx.PyGraph[None, int] = rx.PyGraph()
    graph.extend_from_weighted_edge_list((one, other, place) for place, (one, other) in enumerate(edges))
    tree = [edges[place] for _, _, place in rx.minimum_spanning_edges(graph, float)]
    neighbours = _neighbours_in(size, tree)
    degrees = list(map(len, neighbours))
    pruned = [vertex for vertex in range(size) if degrees[vertex] == 1 and vertex not in terminals]
    for vertex in pruned:
        for other in neighbours[vertex]:
            degrees[other] -= 1
            if degrees[other] == 1 and other not in terminals:
                pruned.append(other)
    gone = set(pruned)
    return [edge for edge in tree if gone.isdisjoint(edge)]


def _swapped_tree(size: int, edges: list[Edge], terminals: set[int], deadline: float) -> list[Edge]:
    """The largest tree that swaps find. A vertex that stays a leaf takes its branch along, so they try without it."""
    best: list[Edge] = []
    kept = edges
    dropped: set[int] = set()
    for _ in range(ATTEMPTS):
        forest = _swapped_forest(size, kept, terminals, deadline)
        best = max(best, _covering_tree(size, forest + kept + edges, terminals), key=len)
        if len(best) + 1 == size or has_passed(deadline):
            break
        dropped |= {vertex for vertex, near in enumerate(_neighbours_in(size, forest)) if len(near) < 2} - terminals
        if len(best) + 1 + len(dropped) >= size:
            break
        kept = [edge for edge in edges if dropped.isdisjoint(edge)]
    return best


def _local_bound(size: int, edges: list[Edge], terminals: set[int], tree: list[Edge], deadline: float) -> int:
    """How many vertices must be uncovered near those that a tree leaves out, however the rest of the block is covered.

    The vertices on the border become terminals, and a new one joins them, so any subtree of the block gives one here.
    """
    uncovered = sorted(set(range(size)).difference(*tree))
    near = set(_surroundings(_neighbours_in(size, edges), uncovered, SURROUNDINGS * len(uncovered)))
    touching = [edge for edge in edges if not near.isdisjoint(edge)]
    border = set(chain(*touching)) - near
    if not border or 2 * len(near) + len(border) > size:
        return 0
    number = {vertex: place for place, vertex in enumerate(sorted({*near, *border, size}))}
    local = [(number[one], number[other]) for one, other in touching + [(each, size) for each in sorted(border)]]
    taxa = {number[each] for each in {size, *border, *terminals & near}}
    return largest_subtree(len(number), local, taxa, deadline)[0]


def _counted_bound(size: int, edges: list[Edge], terminals: set[int]) -> int:
    """How many vertices must be uncovered among some that are no terminals, and of which no two are neighbours.

    Each of those needs two edges of its own, so a tree holds fewer of them than they have neighbours.
    """
    neighbours = _neighbours_in(size, edges)
    border: set[int] = set()
    count = excess = 0
    # A vertex of few neighbours adds little to the border, and least if those have many others.
    for vertex in sorted(range(size), key=lambda each: sum(1 / len(neighbours[near]) for near in neighbours[each])):
        if vertex not in terminals and vertex not in border:
            border.update(neighbours[vertex])
            count += 1
            excess = max(excess, count - len(border) + 1)
    return excess


def _solve_block(block: _Block, deadline: float) -> tuple[int, list[Edge]]:
    """An upper bound on the vertices that a subtree of one block covers, and the best subtree that was found.

    The program chooses vertices, and two edges at each that is no terminal. That the edges close no cycle, and that the
    vertices hang together, is demanded only where a solution fails in it.
    """
    size = len(block.vertices)
    edges, terminals, best = block.edges, block.terminals, block.best
    if has_passed(deadline):
        return block.most, best
    most = min(block.most, size - _counted_bound(size, edges, terminals))
    if len(best) + 1 < most and 4 * SURROUNDINGS * (size - len(best) - 1) < size:
        most = min(most, size - _local_bound(size, edges, terminals, best, part_way(deadline, 1 / 2)))
    if len(best) + 1 == most:
        return most, best
    program = Program(size + len(edges), size, "an undirected network that may not be tree-based")
    around: list[dict[int, int]] = [{} for _ in range(size)]  # The variable of the edge to each neighbour.
    for variable, (one, other) in enumerate(edges, size):
        around[one][other] = around[other][one] = variable

    def forbid_cycles(part: Collection[int]) -> None:
        inside = [variable for one in part for other, variable in around[one].items() if one < other and other in part]
        program.allow(0, sorted(inside), sorted(set(part) - {min(terminals.intersection(part) or part)}))

    for vertex in range(size):
        if vertex in terminals:
            program.allow(-1, [], [vertex])
            program.allow(-1, [], list(around[vertex].values()))
        else:
            program.allow(0, [vertex], list(around[vertex].values()), weight=2)
            for variable in around[vertex].values():
                program.allow(0, [variable], [vertex])
    forbid_cycles(range(size))
    while len(best) + 1 < most and not has_passed(deadline):
        bound, is_taken = program.solve(deadline)
        most = min(most, bound)
        chosen = [edge for variable, edge in enumerate(edges, size) if is_taken[variable]]
        among = [(one, other) for one, other in edges if is_taken[one] and is_taken[other]]
        best = max(best, _covering_tree(size, chosen + among + edges, terminals), key=len)
        if len(best) + 1 < most and bound < size:  # On the whole block, the swaps have failed already.
            forest = _swapped_forest(size, among, terminals, part_way(deadline, 1 / 2))
            best = max(best, _covering_tree(size, forest + among + edges, terminals), key=len)
        for cycles in _blocks(size, chosen):
            if len(cycles) > 1:
                forbid_cycles(set(chain(*cycles)))
        for part in sorted(rx.connected_components(_graph(size, among)), key=min):
            if is_taken[min(part)] and not terminals <= part:
                border = {other for vertex in part for other in around[vertex]} - part
                program.allow(0, [min(terminals & part or part)], sorted(border))
    return most, best


def _neighbours_in(size: int, edges: Iterable[Edge]) -> list[list[int]]:
    """List each vertex's neighbours."""
    neighbours: list[list[int]] = [[] for _ in range(size)]
    for one, other in edges:
        neighbours[one].append(other)
        neighbours[other].append(one)
    return neighbours


def _swapped_forest(size: int, edges: list[Edge], terminals: Collection[int], deadline: float) -> list[Edge]:
    """Swap edges until every vertex but the terminals has two in a forest, or the search gives up. Return that forest.

    Any spanning tree that holds such a forest has only terminals as leaves. A step costs the depth of the trees that it
    touches, so the forest sheds the edges that it can spare, and stays a set of short paths between terminals.
    Vertices of under two edges are let be.
    """
    neighbours = _neighbours_in(size, edges)
    needs = [0 if vertex in terminals or len(neighbours[vertex]) < 2 else 2 for vertex in range(size)]
    spare = [-need for need in needs]  # A vertex's edges in the forest, less those that it needs.
    above = [-1] * size
    random = Random(0).random
    patience = min(PATIENCE_A_VERTEX * size, MOST_PATIENCE)
    # Invariant: every vertex that lacks an edge is waiting.
    waiting = deque(sorted(filter(needs.__getitem__, range(size)), key=lambda vertex: len(neighbours[vertex])))
    fewest = size
    idle = 0
    while waiting and idle < patience and not has_passed(deadline):
        idle = 0 if len(waiting) < fewest else idle + 1
        fewest = min(fewest, len(waiting))
        if 0 < idle < patience - REGROWING and not idle % REGROWING and len(waiting) <= fewest + 1:
            # Swaps can lead in circles, so the forest is grown anew around a vertex that is stuck.
            for each in _surroundings(neighbours, [waiting[0]], int(2 * random() * idle**0.5)):
                if (parent := above[each]) >= 0:
                    above[each] = -1
                    spare[each] -= 1
                    spare[parent] -= 1
                    waiting += each, parent
        if spare[vertex := waiting.popleft()] >= 0:
            continue
        free = (each for each in neighbours[vertex] if above[each] != vertex and above[vertex] != each)
        other = min(free, key=lambda each: (spare[each] >= 0) + 1.5 * random())
        # A vertex with no edge yet closes no cycle, which spares the walk.
        fresh, rest = (other, vertex) if spare[other] == -2 else (vertex, other)
        paths = ([fresh], [rest]) if spare[fresh] == -2 else _paths_up(above, vertex, other)
        spare[vertex] += 1
        spare[other] += 1
        shed: Edge | None = None
        if paths[0][-1] == paths[1][-1]:
            cycle = (edge for path in paths for edge in pairwise(path))
            shed = min(cycle, key=lambda edge: (spare[edge[0]] < 1) + (spare[edge[1]] < 1) + random())
            path = paths[0] if shed[0] in paths[0][:-1] else paths[1]
            del path[path.index(shed[1]) :]
        else:
            path = min(paths, key=len)
        onto = other if path[0] == vertex else vertex
        for each in path:
            above[each] = onto
            onto = each
        if shed is None and spare[other] > (0 if needs[other] else 1):
            held = (each for each in neighbours[other] if above[each] == other or above[other] == each)
            third = min((each for each in held if each != vertex), key=lambda each: (spare[each] < 1) + random())
            # A branch joins two trees for good, so few are allowed, unless the search is stuck without them.
            if spare[third] > 0 or random() > len(terminals) / (8 * size) + idle / min(patience, FREE_BRANCHING):
                shed = other, third
                above[third if above[third] == other else other] = -1
        for each in shed or ():
            spare[each] -= 1
            if spare[each] < 0:
                waiting.append(each)
        waiting.extendleft(each for each in (vertex, other) if spare[each] < 0 and each not in (shed or ()))
    return [(vertex, parent) for vertex, parent in enumerate(above) if parent >= 0]


def _surroundings(neighbours: list[list[int]], starts: list[int], count: int) -> list[int]:
    """The starts and the vertices that are closest to them, about `count` in all."""
    found = starts.copy()
    seen = set(starts)
    for vertex in found:
        if len(found) >= count:
            break
        found += (each for each in neighbours[vertex] if each not in seen)
        seen.update(neighbours[vertex])
    return found


def _paths_up(above: list[int], one: int, other: int) -> tuple[list[int], list[int]]:
    """Climb from two vertices by turns, until the paths meet or both are at their roots."""
    paths = [one], [other]
    place = {one: 0, other: 0}
    while above[paths[0][-1]] >= 0 or above[paths[1][-1]] >= 0:
        for side, path in enumerate(paths):
            if (parent := above[path[-1]]) >= 0:
                path.append(parent)
                if parent in place:
                    del paths[1 - side][place[parent] + 1 :]
                    return paths
                place[parent] = len(path) - 1
    return paths
