"""The choice between the two engines."""

from __future__ import annotations

from typing import Literal, get_args

from ..errors import ArgumentError, cite, cite_few
from ..jit import COMPILED_FROM_ARCS, repays_compiling
from ..network import Topology
from . import shortest_paths
from .problem import Costs, Flow, etas_in

Engine = Literal["auto", "rustworkx", "compiled"]
ENGINES: tuple[Engine, ...] = get_args(Engine)


def check_engine(engine: Engine) -> None:
    """Refuse an unknown engine name, even where no engine turns out to be needed."""
    if not isinstance(engine, str) or engine not in ENGINES:
        raise ArgumentError(f"there is no engine {cite(engine)}; choose from {cite_few(ENGINES)}")


def choose_engine(engine: Engine, arcs: int, solves: int = 1) -> Engine:
    """Name the engine for some solves about a network of so many arcs. The result is never `auto`."""
    check_engine(engine)
    if engine != "auto":
        return engine
    return "compiled" if arcs >= COMPILED_FROM_ARCS or repays_compiling(solves * arcs, solves) else "rustworkx"


def minimum_cost_flow(topology: Topology, engine: Engine, costs: Costs | None = None) -> Flow:
    """Take the paper's first two steps. Which of the best flows this gives depends on the engine: see `first`."""
    if choose_engine(engine, len(topology.tails)) == "compiled":
        from . import compiled

        return compiled.minimum_cost_flow(topology, costs)
    return shortest_paths.minimum_cost_flow(topology, costs)


def eta_of(topology: Topology, engine: Engine) -> int:
    """Compute eta without the flow, which spares the compiled engine the way back from its own numbering."""
    if choose_engine(engine, len(topology.tails)) == "compiled":
        from .compiled import eta_of_layout

        return eta_of_layout(topology.layout)
    return int(etas_in(topology, shortest_paths.minimum_cost_flow(topology))[0])
