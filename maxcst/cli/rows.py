"""What each command reports of one network. These run in the workers, so they are plain functions."""

from __future__ import annotations

import math

from ..batch.survey import Finding
from ..errors import NotBinaryError
from ..flow.engines import Engine, eta_of, minimum_cost_flow
from ..flow.problem import covered_by
from ..formats.objects import suppress
from ..formats.registry import Writer
from ..formats.writing import reticulate_leaf_note
from ..measures.coverage import Coverage, coverage, coverage_from
from ..measures.likelihood import likeliest_subtree
from ..measures.rooting import eta_range
from ..measures.support_counts import SupportCounts, support_counts
from ..measures.tree_based import deviation
from ..network import Network, columns_of
from ..network.tidying import with_pendant_leaves
from ..pictures.drawing import Picture, draw
from ..pictures.rendering import View, check_size
from ..solver import solve
from ..subtree import answer_of
from .report import Row


def solved(
    network: Network[str], engine: Engine, likeliest: bool, with_coverage: bool, writer: Writer | None, suppressed: bool
) -> Finding[tuple[Row, str]]:
    """The row of `maxcst solve`, and the tree's text if it is wanted."""
    best = (likeliest_subtree if likeliest else solve)(network, engine)
    row = _basics(network, best.eta) | {"uncovered": best.uncovered}
    if with_coverage:
        row |= _classes(coverage(network, engine) if likeliest else coverage_from(network, answer_of(best).flow))
    text = writer.text(columns_of(suppress(best.tree) if suppressed else best.tree)) if writer else ""
    return Finding((row, text), best.eta)


def counted(network: Network[str], engine: Engine) -> Finding[tuple[Row, str]]:
    """The same for a summary, which needs no tree."""
    found = eta_of(columns_of(network).topology, engine)
    return Finding(({"eta": found, "tree_based": found == 0}, ""), found)


def measured(
    network: Network[str], engine: Engine, with_rootings: bool, with_coverage: bool, as_logs: bool
) -> Finding[Row]:
    """The row of `maxcst measures`."""
    topology = columns_of(network).topology
    flow = minimum_cost_flow(topology, engine)
    eta = topology.size - int(covered_by(topology, flow.successor).sum())
    row = _basics(network, eta) | {"p": eta and deviation(network, engine).p}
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
    return Finding(row | _classes(coverage_from(network, flow)) if with_coverage else row, eta)


def drawn(network: Network[str], view: View, likeliest: bool, max_vertices: int | None) -> Finding[Picture]:
    """The picture of `maxcst draw`."""
    check_size(network, view, max_vertices)
    best = (likeliest_subtree if likeliest else solve)(network)
    return Finding(draw(best, view=view, max_vertices=max_vertices), best.eta)


def converted(network: Network[str], writer: Writer, suppressed: bool, pendant_leaves: bool) -> Finding[str]:
    """A network's text in the output of `maxcst convert`."""
    columns = columns_of(suppress(network) if suppressed else network)
    columns = with_pendant_leaves(columns) if pendant_leaves else columns
    return Finding(writer.text(columns), notes=tuple(filter(None, [reticulate_leaf_note(columns, writer)])))


def _basics(network: Network[str], eta: int) -> Row:
    topology = columns_of(network).topology
    return {
        "name": network.name,
        "vertices": topology.size,
        "arcs": len(topology.tails),
        "leaves": topology.size - int(topology.is_inner.sum()),
        "eta": eta,
        "tree_based": eta == 0,
    }


def _classes(classes: Coverage[str]) -> Row:
    return {"never": classes.never, "sometimes": classes.sometimes, "always": classes.always}
