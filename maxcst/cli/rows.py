"""What each command reports of one network. These run in the workers, so they are plain functions."""

from __future__ import annotations

import math

from ..drawing import Picture, draw
from ..errors import NotBinaryError
from ..flow.engines import Engine
from ..formats.registry import Writer
from ..formats.writing import reticulate_leaf_note
from ..interop import suppress
from ..measures.coverage import Coverage, coverage, coverage_from
from ..measures.likelihood import likeliest_subtree
from ..measures.rooting import eta_range
from ..measures.support_counts import SupportCounts, support_counts
from ..measures.tree_based import deviation
from ..network import Network
from ..pictures.rendering import View, check_size
from ..solver import solve
from ..suppression import with_pendant_leaves
from ..survey import Finding
from .report import Row


def solved(
    network: Network[str], engine: Engine, likeliest: bool, with_coverage: bool, writer: Writer | None, suppressed: bool
) -> Finding[tuple[Row, str]]:
    """The row of `maxcst solve`, and the tree's text if it is wanted."""
    best = (likeliest_subtree if likeliest else solve)(network, engine)
    row = _basics(network, best.eta) | {"uncovered": best.uncovered}
    if with_coverage:
        row |= _classes(coverage(network, engine) if likeliest else coverage_from(best))
    text = writer.text(suppress(best.tree) if suppressed else best.tree) if writer else ""
    return Finding((row, text), best.eta)


def measured(
    network: Network[str], engine: Engine, with_rootings: bool, with_coverage: bool, as_logs: bool
) -> Finding[Row]:
    """The row of `maxcst measures`."""
    best = solve(network, engine)
    row = _basics(network, best.eta) | {"p": best.eta and deviation(network, engine).p}
    try:
        counts = support_counts(network)._asdict()
    except NotBinaryError:
        counts = dict.fromkeys(SupportCounts._fields)
    row |= (
        {f"log10_{key}": math.log10(count) if count else None for key, count in counts.items()} if as_logs else counts
    )
    if with_rootings:
        row["eta_least"], row["eta_greatest"] = etas = eta_range(network, engine)
        row |= {"weakly_tree_based": etas.weakly_tree_based, "strongly_tree_based": etas.strongly_tree_based}
    return Finding(row | _classes(coverage_from(best)) if with_coverage else row, best.eta)


def drawn(network: Network[str], view: View, likeliest: bool, max_vertices: int | None) -> Finding[Picture]:
    """The picture of `maxcst draw`."""
    check_size(network, view, max_vertices)
    best = (likeliest_subtree if likeliest else solve)(network)
    return Finding(draw(best, view=view, max_vertices=max_vertices), best.eta)


def converted(network: Network[str], writer: Writer, suppressed: bool, pendant_leaves: bool) -> Finding[str]:
    """A network's text in the output of `maxcst convert`."""
    network = suppress(network) if suppressed else network
    network = with_pendant_leaves(network) if pendant_leaves else network
    return Finding(writer.text(network), notes=tuple(filter(None, [reticulate_leaf_note(network, writer)])))


def _basics(network: Network[str], eta: int) -> Row:
    return {
        "name": network.name,
        "vertices": len(network.vertices),
        "arcs": len(network._tails),
        "leaves": len(network.leaves),
        "eta": eta,
        "tree_based": eta == 0,
    }


def _classes(classes: Coverage[str]) -> Row:
    return {"never": classes.never, "sometimes": classes.sometimes, "always": classes.always}
