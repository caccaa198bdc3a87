"""A command's help, which defines its columns and lists its options by their purpose."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import click

from ..batch.question import Question
from ..batch.table import Column
from ..errors import UsageError

_SHARED = {
    "Reading the input": "--input-format --join-roots --tidy --outgroup --burnin",
    "Cutting the network down": "--taxa --min-support --min-probability --interval",
    "Running": "--jobs --scheduler --engine --verbose --version --help",
    "Limits": "--time-limit --max-drawn --max-bytes --max-vertices --max-arcs --max-entity-size",
}
_HEADING_OF = {flag: heading for heading, flags in _SHARED.items() for flag in flags.split()}
_NAMES_WIDTH = 24


class Command(click.Command):
    """A command, with the questions whose columns it prints."""

    def __init__(self, *arguments: Any, questions: Sequence[type[Question]] = (), **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.questions = questions

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except UsageError as error:
            raise click.UsageError(str(error), ctx) from None

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        columns = {column.name: column for question in self.questions for column in question.COLUMNS}.values()
        sections = {"Columns": _definitions(columns)}
        if any(option.name == "summary" for option in self.params):
            sections["Columns of --summary"] = _definitions(self.questions[0].summary_columns(columns))
        sections |= {heading: [] for heading in ("Options", *_SHARED)}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                sections[_HEADING_OF.get(max(option.opts, key=len), "Options")].append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records, col_max=_NAMES_WIDTH)


def _definitions(columns: Iterable[Column]) -> list[tuple[str, str]]:
    """List the columns with their help. Those that have the same stand together, on lines that fit a terminal."""
    names: dict[str, list[str]] = {}
    for column in columns:
        words = f"{column.help.removesuffix('.')} ({column.when})." if column.when else column.help
        names.setdefault(words, []).append(column.name)
    return [(click.wrap_text(", ".join(alike), 76, subsequent_indent="  "), words) for words, alike in names.items()]
