"""The `maxcst` command, and how it ends."""

from __future__ import annotations

import signal
from typing import Any

import click

from .. import __version__
from ..errors import MaxcstError
from . import BY_SIGNAL
from .commands import classify, convert, embed, measures, solve, trees, verify, where, windows
from .draw import draw
from .streams import flush, tell

BAD_INPUT = 1
CLOSED_PIPE = BY_SIGNAL + 13


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        """Every foreseeable failure ends in one line and a status."""
        try:
            try:
                return super().invoke(ctx)
            finally:
                flush()
        except BrokenPipeError:
            ctx.exit(CLOSED_PIPE)
        except (KeyboardInterrupt, Exception) as error:
            ending = _ending_behind(error)
            if isinstance(ending, SystemExit):
                raise ending from None
            if ending is not None:
                tell("error", "interrupted")
                ctx.exit(BY_SIGNAL + signal.SIGINT)
            if not isinstance(error, MaxcstError | OSError | MemoryError):
                raise
            tell("error", str(error) or "there is not enough memory")
            ctx.exit(BAD_INPUT)


def _ending_behind(error: BaseException | None) -> BaseException | None:
    """A signal during a late import, such as numba's, can come out as the cause of another error."""
    while error is not None and not isinstance(error, KeyboardInterrupt | SystemExit):
        error = error.__cause__ or error.__context__
    return error


@click.group(
    cls=_Commands,
    commands=[solve, embed, trees, where, windows, classify, measures, verify, draw, convert],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="maxcst", message="%(prog)s %(version)s")
def cli() -> None:
    """Tell how far rooted phylogenetic networks are from trees.

    Eta is the fewest vertices that a subtree with the network's root and leaves must leave out.
    It is 0 exactly when the network is tree-based.

    \b
    Examples:
      maxcst solve network.nwk
      maxcst measures networks/
      maxcst draw network.nwk -o subtree.svg
      maxcst solve --help

    Exit status: 0 all solved, 1 some input was bad (the rest is still solved), 2 wrong usage.
    """
