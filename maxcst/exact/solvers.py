"""The outside solvers, HiGHS and python-sat, each held to a time limit and open to Ctrl-C."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..errors import MaxcstError, UnsettledError
from ..extras import require
from ..network.arrays import Mask
from .deadline import check_time, has_passed

ROUNDING = 1e-6

Result = TypeVar("Result")
TRUE = 1
MOST_CLAUSES = 5_000_000  # These take about a gigabyte.
SOLVER = "glucose4"  # CaDiCaL cannot be interrupted.
_CHECKED_EVERY = 10_000
_POLL_SECONDS = 0.02


class Program:
    """A program that takes as many as it can of its first `counted` variables. `purpose` names it in errors."""

    def __init__(self, variables: int, counted: int, purpose: str) -> None:
        self._highspy = require("highspy", purpose)
        self._highs: Any = self._highspy.Highs()
        self._variables = variables
        self._counted = counted
        self._purpose = purpose
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("mip_rel_gap", 0.0)
        every = np.arange(variables, dtype=np.int32)
        self._highs.addVars(variables, np.zeros(variables), np.ones(variables))
        self._highs.changeColsCost(counted, every[:counted], np.full(counted, -1.0))
        self._highs.changeColsIntegrality(variables, every, np.ones(variables, np.uint8))
        self._is_relaxed = True
        self._stop = stop = threading.Event()
        for callback in (self._highs.cbSimplexInterrupt, self._highs.cbMipInterrupt):
            callback.subscribe(lambda event: event.interrupt(stop.is_set()))

    def allow(self, most: int, added: Sequence[int], subtracted: Sequence[int] = (), weight: int = 1) -> None:
        """Demand that `weight` times the sum of some variables, less the sum of some others, is at most `most`."""
        factors = np.array([weight] * len(added) + [-1] * len(subtracted), np.float64)
        self._highs.addRow(-math.inf, most, len(factors), np.array([*added, *subtracted], np.int32), factors)

    def solve(self, deadline: float) -> tuple[int, Mask]:
        """An upper bound on how many can be taken, and the best choice that was found, which may be of nothing.

        The first call solves only the linear relaxation, which gives a bound soon, and rounds its solution.
        """
        self._highs.setOptionValue("solve_relaxation", self._is_relaxed)
        self._highs.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))
        _run_in_thread(self._run, self._stop.set)
        status = self._highs.getModelStatus()
        known = self._highspy.HighsModelStatus
        solution = self._highs.getSolution()
        if status not in (known.kOptimal, known.kTimeLimit):
            failure = MemoryError if status == known.kMemoryLimit else MaxcstError
            raise failure(f"HiGHS gave up on {self._purpose}: {self._highs.modelStatusToString(status)}")
        info = self._highs.getInfo()
        if self._is_relaxed:
            bound = info.objective_function_value if status == known.kOptimal else -math.inf
        else:
            bound = info.mip_dual_bound if info.valid and info.mip_node_count >= 0 else -math.inf
        self._is_relaxed = False
        most = math.floor(ROUNDING - bound) if math.isfinite(bound) else self._counted
        return most, np.array(solution.col_value) > 0.5 if solution.value_valid else np.zeros(self._variables, np.bool_)

    def _run(self) -> None:
        self._highs.run()
        self._highs.resetThreadScheduler(False)  # Without this, the thread's end can deadlock on Windows.


class Formula:
    """Clauses over variables that are numbered from 1. A negative number is a variable's negation."""

    def __init__(self, purpose: str, deadline: float) -> None:
        require("pysat", purpose)
        self.deadline = deadline
        self.clauses = [[TRUE]]
        self.variables = TRUE

    def variable(self) -> int:
        """Make a new variable."""
        self.variables += 1
        return self.variables

    def at_most(self, most: int, literals: Sequence[int]) -> None:
        """Forbid more than `most` of the literals to be true together."""
        counts = [TRUE] + [-TRUE] * most  # Whether at least 0, 1, ... of the literals so far are true.
        for literal in literals:
            self.clauses.append([-literal, -counts[most]])
            onward = [TRUE, *(self.variable() for _ in range(most))]
            for count in range(1, most + 1):
                self.clauses += [-counts[count], onward[count]], [-literal, -counts[count - 1], onward[count]]
            counts = onward

    def check(self) -> None:
        """Give up if the time has run out, or the formula has outgrown its memory."""
        check_time(self.deadline)
        if len(self.clauses) > MOST_CLAUSES:
            raise UnsettledError(f"the search would need more than {MOST_CLAUSES:,} clauses")

    def __iter__(self) -> Iterator[list[int]]:
        for start in range(0, len(self.clauses), _CHECKED_EVERY):
            self.check()
            yield from self.clauses[start : start + _CHECKED_EVERY]


class Solution(NamedTuple):
    """The literals that are true in the best solution found, and how many wishes every solution must deny."""

    true: set[int]
    least_denied: int


def best_solution(formula: Formula, wishes: Sequence[int] = ()) -> Solution | None:
    """Satisfy the formula and as many of the wished literals as time allows. None proves that it has no solution.

    Raises UnsettledError if the time runs out before any solution is found.
    """
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    weighted = WCNF()
    weighted.hard = formula
    weighted.nv = formula.variables
    weighted.extend([[wish] for wish in wishes], weights=[1] * len(wishes))
    with RC2(weighted, solver=SOLVER, minz=True) as solver:
        return _run_in_thread(lambda: _search(solver, wishes), solver.interrupt, formula.deadline)


def _search(solver: Any, wishes: Sequence[int]) -> Solution | None:
    """First drop the wishes of each conflict that is met, which soon gives bounds. RC2 then closes the gap."""
    oracle = solver.oracle
    if (is_possible := oracle.solve_limited(expect_interrupt=True)) is None:
        raise UnsettledError("the time ran out")
    if not is_possible:
        return None
    true = set(oracle.get_model())
    conflicts = 0
    kept = list(wishes)
    while kept and (is_possible := oracle.solve_limited(kept, expect_interrupt=True)) is False:
        conflict = set(oracle.get_core())
        kept = [wish for wish in kept if wish not in conflict]
        conflicts += 1
    if kept and is_possible:
        true = set(oracle.get_model())
    if is_possible is None or conflicts == sum(wish not in true for wish in wishes):
        return Solution(true, conflicts)
    model = solver.compute(expect_interrupt=True)
    return Solution(true if model is None else set(model), max(conflicts, solver.cost))


def _run_in_thread(search: Callable[[], Result], interrupt: Callable[[], None], deadline: float = math.inf) -> Result:
    """Search in a thread, so that the caller's can answer signals and the clock."""
    from concurrent.futures import Future, wait

    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(search())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    try:
        thread.start()
        while wait([outcome], _POLL_SECONDS).not_done and not has_passed(deadline):
            pass
    finally:
        # The solver must not be freed while it runs, and it forgets an interrupt between two of its calls.
        while thread.ident and not outcome.done():
            interrupt()
            wait([outcome], _POLL_SECONDS)
    return outcome.result()
