"""Whether a network displays a given tree, by the cheapest method that its blobs allow."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

from ...errors import UnsettledError
from ...extras import is_installed
from ...notes import Note, issue
from ..deadline import check_time, part_way
from ..solvers import Formula, best_solution
from .labels import Candidates, Labels
from .parts import GivenTree, Parts, arcs_in
from .tables import joined_tables


class Display(NamedTuple):
    """The arcs of an embedding, the most arcs that any can have, and the factors of the tree's probability if known."""

    arcs: list[int]
    most_arcs: int
    factors: list[float] | None


def display(network: Parts, tree: GivenTree, deadline: float) -> Display | None:
    """Find a largest embedding. None proves that there is none, and UnsettledError says that it is not known."""
    check_time(deadline)
    if all(part.is_small for part in network.parts):
        return _look_up(network, tree, deadline)
    candidates = Candidates(network, Labels(network, tree))
    if not candidates.prune(deadline):
        return None
    # The solver is quick to decide display where the tables are slow, so it keeps some of the time.
    share = 0.75 if deadline < math.inf and is_installed("pysat") else 1
    try:
        found = joined_tables(candidates, part_way(deadline, share))
        return found and Display(found[0], len(found[0]), found[1])
    except UnsettledError:
        check_time(deadline)
    return _solve(candidates, deadline)


def _look_up(network: Parts, tree: GivenTree, deadline: float) -> Display | None:
    keys = network.canonical([0, *network.keys_by_vertex(tree)])
    if not network.fixed <= keys:
        return None
    rest = keys - network.fixed
    chosen = []
    for part in network.parts:
        options = network.options(part, deadline)
        if (own := frozenset(part.holders.keys() & rest)) not in options:
            return None
        chosen.append(options[own])
        rest -= own
    if rest:
        return None
    arcs = network.bridges + [arc for option in chosen for arc in arcs_in(option.trace)]
    return Display(arcs, len(arcs), [option.probability for option in chosen])


def _solve(candidates: Candidates, deadline: float) -> Display | None:
    """MaxSAT, with a variable for each label that an arc may carry, and a wish that each vertex be used."""
    formula = Formula("a tree in a network as dense as this", deadline)
    if deadline == math.inf:
        words = "the network is so dense that a tree's eta may take very long; --time-limit (time_limit=) gives bounds"
        issue(Note("long wait", words))
    carries = {arc: {label: formula.variable() for label in labels} for arc, labels in candidates.carried.items()}
    clauses = formula.clauses
    wishes = []
    for vertex in candidates.order:
        formula.check()
        bears = {label: formula.variable() for label in candidates.labels[vertex]}
        arriving, leaving = (_by_label(arcs[vertex], carries) for arcs in (candidates.into, candidates.out_of))
        formula.at_most(1, [each for variables in arriving.values() for each in variables])
        for label, variables in arriving.items():
            clauses += [-bears[label], *variables], *([-each, bears[label]] for each in variables)
        if vertex in candidates.owners:
            clauses.append(list(bears.values()))
        else:
            wishes.append(formula.variable())
            clauses.append([-wishes[-1], *bears.values()])
        if vertex in candidates.settled:
            continue
        ways = {label: [-variable, *leaving[label]] for label, variable in bears.items()}
        causes = defaultdict(list, {label: [variable] for label, variable in bears.items()})
        for label, parts in candidates.forks.get(vertex, ()):
            ways[label].append(divides := formula.variable())
            clauses += [-divides, bears[label]], *([-divides, *leaving[part]] for part in parts)
            for part in parts:
                causes[part].append(divides)
        clauses += ways.values()
        clauses += ([-each, *causes[label]] for label, variables in leaving.items() for each in variables)
    if (solution := best_solution(formula, wishes)) is None:
        return None
    arcs = [arc for arc, variables in carries.items() if not solution.true.isdisjoint(variables.values())]
    most = len(candidates.certain) + len(candidates.order) - 1 - solution.least_denied
    return Display(candidates.certain + arcs, most, None)


def _by_label(arcs: list[int], carries: dict[int, dict[int, int]]) -> defaultdict[int, list[int]]:
    variables = defaultdict[int, list[int]](list)
    for arc in arcs:
        for label, variable in carries[arc].items():
            variables[label].append(variable)
    return variables
