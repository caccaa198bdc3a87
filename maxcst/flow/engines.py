"""The choice between the two engines."""

from __future__ import annotations

from typing import Literal, get_args

from ..errors import ArgumentError, cite, cite_few
from ..network import Topology
from . import shortest_paths
from .problem import Costs, Flow, etas_in

Engine = Literal["auto", "rustworkx", "compiled"]
ENGINES: tuple[Engine, ...] = get_args(Engine)


def check_engine(engine: Engine) -> None:
    """Refuse an unknown engine name, even where no engine turns out to be needed."""
    if not isinstance(engine, str) or engine not in ENGINES:
        raise ArgumentError(f"there is no engine {cite(engine)}; choose from {cite_few(ENGINES)}")


def is_compiled(engine: Engine, is_large: bool) -> bool:
    """Whether the compiled engine runs. `auto` looks at sizes alone, so that one input always gives one tree."""
    check_engine(engine)
    return engine == "compiled" or (engine == "auto" and is_large)


def minimum_cost_flow(topology: Topology, engine: Engine, costs: Costs | None = None) -> Flow:
    """The paper's first two steps, on either engine."""
    if is_compiled(engine, topology.is_large):
        from . import compiled

        return compiled.minimum_cost_flow(topology, costs)
    return shortest_paths.minimum_cost_flow(topology, costs)


def eta_of(topology: Topology, engine: Engine) -> int:
    """Compute eta without the flow, which spares the compiled engine the way back from its own numbering."""
    if is_compiled(engine, topology.is_large):
        from .compiled import eta_of_layout

        return eta_of_layout(topology.layout)
    return int(etas_in(topology, shortest_paths.minimum_cost_flow(topology))[0])
