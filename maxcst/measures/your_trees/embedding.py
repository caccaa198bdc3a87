"""A user's own tree in a network: whether it is displayed, how much it covers, and else the nearest tree that is."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Generic

import numpy as np

from ...errors import ArgumentError, MissingExtraError, UnsettledError
from ...exact.checks import check_claim, compared_trees
from ...exact.deadline import collector_paused, deadline_after, in_words, proved_value
from ...exact.trees.display import display
from ...exact.trees.nearest import nearest
from ...exact.trees.parts import Parts
from ...flow.engines import eta_of
from ...inputs import NetworkLike, as_network, as_tree
from ...network import Network, V, columns_of, network_of
from ...network.arrays import Ints
from ...network.core import promised_network
from ...network.probabilities import warn_of_guesses
from ...notes import collected_notes, warn
from ..truth import Truth
from .displayed import parts_of, product_of, tree_of
from .taxa import (
    Match,
    Species,
    assign_species,
    check_is_tree,
    collapse_weak,
    cut_to_shared,
    lacks_supports,
    match_tree,
)


@dataclass(frozen=True, eq=False, repr=False)
class Embedding(Truth, Generic[V]):
    """How a tree lies in `network`, which is cut to the `shared` taxa. Made by `embed`.

    It is true if the tree is displayed, and raises UnsettledError if it is tested when that is not known. Whatever was
    not settled is None. `eta_lower` and `eta_upper` are proven bounds on the eta of a displayed tree.
    `log_probability` is the natural logarithm of `probability`, and stays exact where that is too small for a float.
    """

    network: Network[V]
    shared: int
    displayed: bool | None
    probability: float | None = None
    log_probability: float | None = None
    eta_lower: int | None = None
    _arcs_used: Sequence[int] | None = None

    @property
    def eta_upper(self) -> int | None:
        """The number of vertices that `subtree` leaves out."""
        return None if self._arcs_used is None else columns_of(self.network).topology.size - len(self._arcs_used) - 1

    @property
    def eta(self) -> int | None:
        """The fewest vertices that a covering subtree which gives the tree leaves out."""
        return proved_value(self.eta_lower, self.eta_upper)

    @property
    def based(self) -> bool | None:
        """Whether the network is based on the tree, so that the tree's eta is 0."""
        if self.displayed is False or self.eta_lower:
            return False
        return True if self.eta == 0 else None

    @cached_property
    def uncovered(self) -> tuple[V, ...] | None:
        """The vertices that `subtree` leaves out."""
        if (arcs := arcs_of(self)) is None:
            return None
        columns = columns_of(self.network)
        return columns.names_where(~columns.topology.covered_by(arcs))

    @cached_property
    def subtree(self) -> Network[V] | None:
        """The embedding: a covering subtree that gives the tree, with the network's own vertices and arcs."""
        return None if (arcs := arcs_of(self)) is None else network_of(columns_of(self.network).restrict(arcs))

    def as_dict(self) -> dict[str, Any]:
        """Return the cells that `maxcst embed` prints for the tree.

        >>> maxcst.embed([("r", "a"), ("r", "b")], maxcst.parse("(b,a);")).as_dict()
        {'shared': 2, 'displayed': True, 'based': True, 'eta': 0, 'probability': 1.0, 'uncovered': ()}
        """
        return {key: getattr(self, key) for key in ("shared", "displayed", "based", "eta", "probability", "uncovered")}

    def __bool__(self) -> bool:
        if self.displayed is None:
            raise UnsettledError("it is not known whether the tree is displayed; `.displayed` is None in that case")
        return self.displayed

    def __repr__(self) -> str:
        if not self.displayed:
            return f"<Embedding: {'not settled' if self.displayed is None else 'not displayed'}>"
        probability = "unknown" if self.probability is None else f"{self.probability:.6g}"
        return f"<Embedding: displayed, eta {in_words(self.eta_lower, self.eta_upper)}, probability {probability}>"


@dataclass(frozen=True, eq=False, repr=False)
class NearestTree(Generic[V]):
    """A displayed tree that is near a given one, on their `shared` taxa. Made by `nearest_tree`.

    Every displayed tree lacks at least `lower` of the given tree's clades, and `tree` lacks `upper`. They differ only
    if the search was cut short. `rf` is the Robinson-Foulds distance between the two trees, not halved.
    """

    network: Network[V]
    shared: int
    lower: int
    upper: int
    rf: int
    _arcs_used: Sequence[int] | Callable[[], Sequence[int]]

    @property
    def missing(self) -> int | None:
        """The fewest of the given tree's clades that a displayed tree lacks, or None if it is not proved."""
        return proved_value(self.lower, self.upper)

    @cached_property
    def tree(self) -> Network[V]:
        """The displayed tree, with the network's branch lengths."""
        return tree_of(self.network, _made(self._arcs_used))

    def as_dict(self) -> dict[str, Any]:
        """Return the cells that `maxcst embed --nearest` prints of it, from which pandas or polars make a frame.

        >>> maxcst.nearest_tree(maxcst.parse("((a,b),c);"), maxcst.parse("(a,(b,c));")).as_dict()
        {'shared': 3, 'missing': 1, 'rf': 2}
        """
        return {"shared": self.shared, "missing": self.missing, "rf": None if self.missing is None else self.rf}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_arcs_used": _made(self._arcs_used)}

    def __repr__(self) -> str:
        return f"<NearestTree: missing {in_words(self.lower, self.upper)}, rf {self.rf:,}>"


def arcs_of(result: Embedding[V] | NearestTree[V]) -> Ints | None:
    """Return the numbers of the arcs in a result's covering subtree, if it has one."""
    return None if result._arcs_used is None else np.array(sorted(_made(result._arcs_used)), np.int64)


def _made(arcs: Sequence[int] | Callable[[], Sequence[int]]) -> Sequence[int]:
    return arcs() if callable(arcs) else arcs


def embed(
    network: NetworkLike[V],
    tree: NetworkLike[Any],
    unrooted: bool = False,
    *,
    species: Species | None = None,
    collapse: float | None = None,
    time_limit: float | None = None,
) -> Embedding[V]:
    """Find whether `network` displays `tree`, and that tree's eta and probability, as an `Embedding`.

    Leaves are matched by name. Taxa that only one side has are cut away, with a TaxaWarning. With `unrooted`, splits
    are compared in place of clades. The problem is NP-hard, and the answer is exact; what is not settled within
    `time_limit` seconds is None, with a warning. A probability in a network that lacks some gets a GuessWarning.

    Where the leaves are individuals, `species` maps each one's name to its species, or is a function that does. A leaf
    that it omits keeps its name. `collapse` first contracts the tree's branches whose support is below that number.

    Raises ArgumentError if `tree` has a reticulation, if a taxon is ambiguous or repeated, if none is shared, or if
    there is no support to collapse by. Only a very dense network needs the extra `sat`, and raises MissingExtraError
    without it.

    >>> hybrid = maxcst.parse("((a,(b)#H1:::0.7),(#H1,c));")
    >>> embed(hybrid, maxcst.parse("(a,(b,c));")), embed(hybrid, maxcst.parse("(b,(a,c));"))
    (<Embedding: displayed, eta 0, probability 0.3>, <Embedding: not displayed>)
    """
    deadline = deadline_after(time_limit)
    match = _match(network, tree, bool(unrooted), species, collapse)
    near = listed_nearest(match, deadline, Parts.repays_listing)
    fit = embedding_of(match, deadline, near)
    warn_if_guessed(fit)
    return fit


def nearest_tree(
    network: NetworkLike[V],
    tree: NetworkLike[Any],
    unrooted: bool = False,
    *,
    species: Species | None = None,
    collapse: float | None = None,
    time_limit: float | None = None,
) -> NearestTree[V]:
    """Find the tree displayed by `network` that lacks the fewest clades of `tree`, as a `NearestTree`.

    The taxa, `unrooted`, `species`, `collapse` and the errors are as for `embed`. The answer is exact, unless
    `time_limit` seconds run out, when there are bounds and a warning. Blobs of more than about 15 reticulations need
    the extra `sat`.

    >>> near = nearest_tree(maxcst.parse("((a,(b)#H1:::0.7)p,(#H1,c)q)r;"), maxcst.parse("(b,(a,c));"))
    >>> near.missing, near.rf, maxcst.to_text(near.tree)
    (1, 2, '((a,b)p,c)r;\\n')
    """
    deadline = deadline_after(time_limit)
    match = _match(network, tree, bool(unrooted), species, collapse)
    # Among binary trees `missing` fixes `rf`, so the list changes only the speed. Otherwise it finds the least `rf`.
    near = listed_nearest(match, deadline, lambda parts: not parts.is_resolved or parts.repays_listing())
    return near or nearest_of(match, deadline)


def _match(
    network: NetworkLike[V], tree: NetworkLike[Any], unrooted: bool, species: Species | None, collapse: float | None
) -> Match[V]:
    network = as_network(network)
    parsed = as_tree(tree, network.leaves)
    given = columns_of(parsed.network)
    check_is_tree(given)
    species = parsed.species if species is None else species
    if species is not None:
        given = assign_species(given, species)
    if collapse is not None:
        if lacks_supports(given):
            raise ArgumentError("collapse cannot apply, as no branch of the tree has a support")
        given = collapse_weak(given, collapse, is_root_an_edge=unrooted)
    return match_tree(network, given, is_unrooted=unrooted)


def warn_if_guessed(fit: Embedding[V]) -> None:
    """Warn where a tree has a probability in a network that lacks some."""
    if fit.displayed and fit.probability is not None:
        warn_of_guesses(columns_of(fit.network))


@collector_paused()
def embedding_of(match: Match[V], deadline: float, near: NearestTree[V] | None = None) -> Embedding[V]:
    """Search for an embedding, check it, and warn of whatever stays unknown. The nearest tree may spare the search."""
    if near and near.rf:
        return Embedding(near.network, match.shared, displayed=False, probability=0.0, log_probability=-math.inf)
    match = cut_to_shared(match)
    columns = columns_of(match.network)
    try:
        found = None if match.mixed else display(_parts(match), match.tree, deadline)
    except UnsettledError as error:
        warn("blank displayed", f"it is not known whether the tree is displayed, as {error}")
        return Embedding(match.network, match.shared, displayed=None)
    if found is None:
        return Embedding(match.network, match.shared, displayed=False, probability=0.0, log_probability=-math.inf)
    check_claim((0, 0), _compare(match, found.arcs), "the number of missing and extra clades")
    lower = columns.topology.size - found.most_arcs - 1
    if found.factors is None:
        lower = max(lower, eta_of(columns.topology, "auto"))
    fit = Embedding(match.network, match.shared, displayed=True, eta_lower=lower, _arcs_used=found.arcs)
    if found.factors is None:
        cause = "summing its switchings needs too much memory or time"
        warn("blank probability", f"the tree's probability is not known, as {cause}")
        if fit.eta is None:
            bounds = in_words(lower, fit.eta_upper)
            warn("blank eta", f"the time ran out, so the tree's eta is only known to be {bounds}")
        return fit
    probability, logarithm = product_of(found.factors)
    if not probability and logarithm > -math.inf:
        words = "the tree's probability is given as 0, as it is too small for a float"
        warn("tiny probability", words, lambda: f"it is 10^{logarithm / math.log(10):.1f}")
    return replace(fit, probability=probability, log_probability=logarithm)


@collector_paused()
def nearest_of(match: Match[V], deadline: float, fit: Embedding[V] | None = None) -> NearestTree[V]:
    """Search for the nearest tree and check it. `fit` is the tree's embedding, if that has been looked for."""
    match = cut_to_shared(match)
    if fit is not None and fit._arcs_used is not None:
        return NearestTree(match.network, match.shared, 0, 0, 0, fit._arcs_used)
    parts = _parts(match)
    arcs, lower, doubt = nearest(parts, match.tree, deadline)
    missing, extra = _compare(match, arcs)
    check_claim(lower, missing if doubt is None else min(lower, missing), "the number of missing clades")
    lower += match.mixed
    if lower < missing + match.mixed:
        bounds = in_words(lower, missing + match.mixed)
        warn("blank missing", f"the nearest tree is only known to lack {bounds} clades, as {doubt}")
    if (fit is None or match.mixed) and extra and not missing:  # The tree itself is nearer than any that resolves it.
        with suppress(UnsettledError, MissingExtraError):
            if itself := display(parts, match.tree, deadline):
                arcs = itself.arcs
                missing, extra = _compare(match, arcs)
    return NearestTree(match.network, match.shared, lower, missing + match.mixed, missing + match.mixed + extra, arcs)


def listed_nearest(
    match: Match[V], deadline: float, is_worth_listing: Callable[[Parts], bool] = lambda _: True
) -> NearestTree[V] | None:
    """Find and check the nearest tree among those of the uncut network, unless they are too many to list.

    The list serves every tree, whichever taxa it lacks. The network is cut only if somebody asks for it.
    """
    if not columns_of(match.network).topology.is_ordinary:  # It is quicker to cut first.
        return None
    parts = _parts(match)
    if not (is_worth_listing(parts) and parts.list_all(deadline)):
        return None
    arcs, lower, _ = nearest(parts, match.tree, math.inf, is_listed=True)
    missing, extra = _compare(match, arcs)
    check_claim(lower, missing, "the number of missing clades")
    missing += match.mixed
    is_whole = match.shared == len(parts.leaves)
    cut = match.network if is_whole else promised_network(lambda: cut_to_shared(match).network)

    @cache
    def arcs_in_cut() -> Sequence[int]:
        if parts.is_resolved:  # Of equally near trees, take the one that a call without the list would.
            return _made(nearest_of(match, math.inf)._arcs_used)
        with collected_notes():  # They would be about a tree that the user did not give.
            own = match_tree(cut, columns_of(tree_of(match.network, arcs)), is_unrooted=match.is_unrooted)
            return embedding_of(own, math.inf)._arcs_used or ()

    return NearestTree(cut, match.shared, missing, missing, missing + extra, arcs_in_cut)


def _parts(match: Match[Any]) -> Parts:
    return parts_of(columns_of(match.network), match.is_unrooted)


def _compare(match: Match[Any], arcs: list[int]) -> tuple[int, int]:
    topology = columns_of(match.network).topology
    return compared_trees(topology, arcs, match.topology, match.tree.leaves, match.is_unrooted)
