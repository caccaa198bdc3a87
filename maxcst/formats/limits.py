"""How much input is read before it is refused."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import ArgumentError, InputTypeError, LimitError, cite


@dataclass(frozen=True)
class Limits:
    """Bounds on how much is read, so that a damaged or hostile file cannot exhaust the machine.

    `max_bytes` bounds one file after decompression. `max_vertices` and `max_arcs` bound one network. `max_entity_size`
    bounds the characters that one XML entity expands to. The defaults are well above real use. A bound that is not a
    number from 0 up raises ArgumentError, and input past a bound raises LimitError.
    """

    max_bytes: int = 2**31
    max_vertices: int = 20_000_000
    max_entity_size: int = 10_000
    max_arcs: int = 30_000_000

    def __post_init__(self) -> None:
        for limit, value in vars(self).items():
            if not isinstance(value, int | float) or not value >= 0:
                raise ArgumentError(f"{limit} must be a number from 0 up, not {cite(value)}")

    def check(self, limit: str, amount: int, what: str, line: int | None = None) -> None:
        """Raise LimitError if `amount` is past the field named `limit`. The message names `what` and the `line`.

        >>> maxcst.Limits(max_arcs=10).check("max_arcs", 10, "arcs")
        """
        if amount > (most := getattr(self, limit)):
            flag = limit.replace("_", "-")
            raise LimitError(f"more than {most:,} {what}; raise the limit with --{flag}, or Limits({limit}=...)", line)


def check_limits(limits: object) -> None:
    """Refuse a caller's argument that is no `Limits`."""
    if not isinstance(limits, Limits):
        raise InputTypeError(f"limits must be a maxcst.Limits, such as Limits(max_arcs=1000), not {cite(limits)}")


DEFAULT_LIMITS = Limits()
