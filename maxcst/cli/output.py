"""Where a command's networks go: a file, or standard output."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

import click

from ..batch.files import STANDARD_INPUT
from ..errors import collected_warnings
from ..extras import require
from ..formats.registry import Writer
from ..formats.writing import document, encode_for_path, replace_safely, warn_of_extension
from ..pictures.figures import figure_bytes
from .streams import show, tell

STANDARD_OUTPUT = "-"


def refuse_overwriting(path: str, files: Iterable[str]) -> None:
    """Refuse an output path that is also an input, which would lose whatever the output does not hold."""
    if path != STANDARD_OUTPUT and os.path.isfile(path) and any(_is_same(file, path) for file in files):
        raise click.UsageError(f"{path} is also an input; write to another file")


def _is_same(file: str, path: str) -> bool:
    with suppress(OSError, ValueError, AttributeError):  # Standard input may be closed, or no file.
        return os.path.samestat(os.stat(sys.stdin.fileno() if file == STANDARD_INPUT else file), os.stat(path))
    return False


@contextmanager
def networks_to(path: str, writer: Writer, inputs: Iterable[str]) -> Iterator[Callable[[Sequence[str]], None]]:
    """Yield a function that adds some networks' texts."""

    def to_screen(content: bytes) -> None:
        show(content.decode())

    refuse_overwriting(path, inputs)
    with collected_warnings() as remarks:
        warn_of_extension(path, writer)
    for remark in remarks:
        tell("warning", remark)
    with (
        nullcontext(to_screen) if path == STANDARD_OUTPUT else replace_safely(path) as emit,
        document(writer, emit, path) as add,
    ):
        yield add


@contextmanager
def text_to(path: str, inputs: Iterable[str]) -> Iterator[Callable[[str], None]]:
    """A function that adds text to a file."""
    refuse_overwriting(path, inputs)
    with replace_safely(path) as emit:
        yield lambda text: emit(encode_for_path(text, path))


@contextmanager
def chart_to(path: str, inputs: Iterable[str]) -> Iterator[Callable[[Any], None]]:
    """A function that saves a figure. Whatever would stop it is said now, before the work."""
    if (format := os.path.splitext(path)[1].lower()[1:]) not in ("svg", "pdf", "png"):
        raise click.UsageError(f"{path}: a plot's name must end in .svg, .pdf or .png")
    refuse_overwriting(path, inputs)
    require("matplotlib", "--plot")
    with replace_safely(path) as emit:
        yield lambda figure: emit(figure_bytes(figure, format))
