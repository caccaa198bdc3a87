"""Hybrid tags in every mix of writers' habits spell the network that was meant."""

from collections import Counter

from hypothesis import strategies as st

import maxcst


def tags(case, draw, _tally):
    """PhyloX's habit, #R at the children and #H elsewhere, among tags that are the same everywhere.

    With three parents, a named reticulation's #H occurrences look complete without the #R one.
    """
    parents = Counter(child for _, child in case.arcs)
    habit = {
        vertex: (draw(st.sampled_from(["HH", "RH", "RR"])), number, draw(st.booleans()))
        for number, vertex in enumerate(vertex for vertex in parents if parents[vertex] > 1)
    }
    seen = set()

    def text(vertex):
        is_first = vertex not in seen
        seen.add(vertex)
        below = [text(child) for parent, child in case.arcs if parent == vertex] if is_first else []
        label = f"n{vertex}"
        if vertex in habit:
            letters, number, is_always_named = habit[vertex]
            label = f"{label if is_first or is_always_named else ''}#{letters[not is_first]}{number}"
        return (f"({','.join(below)})" if below else "") + label

    if case.arcs:
        network = maxcst.parse(text(case.root) + ";")
        assert Counter(network.arcs) == Counter((f"n{parent}", f"n{child}") for parent, child in case.arcs)
        assert maxcst.parse(maxcst.to_text(network)) == network
