"""What a command and a program each do in their own way around a question: its workers, its messages and its files."""

from __future__ import annotations

import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from typing import Any

from ..errors import ArgumentError, MaxcstError, UsageError
from ..extras import require
from ..formats.registry import Writer
from ..formats.writing import check_output_path, document, encode_for_path, replace_safely, warn_of_extension
from ..notes import Note, Sieve, collected_notes
from ..pictures.figures import figure_bytes
from .folders import Skipped, inputs_of
from .pieces import STANDARD_INPUT, Failure, Input, Message, is_path, items_of

STANDARD_OUTPUT = "-"
FilePath = str | os.PathLike[str]


class Run(ExitStack, ABC):
    """One use of a command or of a table's function. The files that it writes appear if its block succeeds."""

    def __init__(self, sieve: Sieve | None) -> None:
        super().__init__()
        self.sieve = sieve  # With None, every note is shown.
        self.executor: Executor | None = None
        self.workers = 1
        self.failures = 0
        self.pieces = 0  # How many of this pass have been answered for.
        self.bytes_read = 0
        self.skipped = Skipped()
        self.inputs: set[str | None] = set()  # The files so far. None stands for all that is in memory.
        self._outputs: list[FilePath] = []

    @abstractmethod
    def show(self, note: Note) -> None:
        """Give the user a warning."""

    @abstractmethod
    def fail(self, failure: Failure) -> None:
        """Give the user an error, which costs only its own input unless it is raised."""

    def explain(self, words: str) -> None:
        """Tell a person what a program can see for itself."""

    def begin(self, inputs: Iterable[Input], unit: str) -> None:
        """Mark the start of a pass over some inputs."""
        self.pieces = 0
        self.bytes_read = 0

    def end(self, lacking: str) -> None:
        """Mark the end of a pass. `lacking` is what the files that it skipped hold."""
        if words := self.skipped.describe(lacking):
            self.show(Note("skipped files", words))
        self.skipped = Skipped()

    def print_text(self, content: bytes) -> None:
        """Write to the output that is called '-'."""
        raise ArgumentError("the library never prints, so an output needs a file's name, and not '-'")

    def report(self, message: Message) -> None:
        """Pass on a failure, or a note unless it repeats an earlier one."""
        if isinstance(message, Failure):
            self.failures += 1
            self.fail(message)
        elif message.kind == "skipped":
            self.skipped.files[str(message.file)] = None
        elif self.sieve is None or self.sieve.admits(message):
            self.show(message)

    def inputs_of(self, source: Any) -> Iterable[Input]:
        """Find a source's inputs. They are a list if it was one, and are otherwise found as they are needed."""
        items = items_of(source)
        return list(self._inputs(items)) if isinstance(items, list) else self._inputs(items)

    def _inputs(self, items: Iterable[Any]) -> Iterator[Input]:
        def refuse(error: MaxcstError) -> None:
            self.report(Failure(None, error))

        for place, item in enumerate(items, 1):
            if not is_path(item):
                self.inputs.add(None)
                yield Input(None, held=item, place=place)
                continue
            for found in inputs_of(os.fsdecode(item), refuse, self.skipped):
                self.protect(found.file)
                yield found

    def protect(self, file: str | None) -> None:
        """Count a file among the inputs, and refuse to write over it."""
        self.inputs.add(file)
        for output in self._outputs:
            _refuse_overwriting(output, file)

    def bytes_to(self, path: FilePath) -> Callable[[bytes], None]:
        """Return a function that adds to a file."""
        if os.path.isfile(check_output_path(path)):
            self._outputs.append(path)
            for file in self.inputs:
                _refuse_overwriting(path, file)
        return self.enter_context(replace_safely(path))

    def text_to(self, path: FilePath) -> Callable[[str], None]:
        """Return a function that adds text to a file."""
        emit = self.bytes_to(path)
        return lambda text: emit(encode_for_path(text, path))

    def networks_to(self, path: FilePath, writer: Writer) -> Callable[[Sequence[str]], None]:
        """Return a function that adds some networks' texts to a file."""
        with collected_notes() as notes:
            warn_of_extension(path, writer)
        for note in notes:
            self.show(note)
        emit = self.print_text if path == STANDARD_OUTPUT else self.bytes_to(path)
        return self.enter_context(document(writer, emit, path))

    def chart_to(self, path: FilePath) -> Callable[[Any], None]:
        """Return a function that saves a figure. Whatever would stop it is said now, before the work."""
        format = os.path.splitext(check_output_path(path))[1].lower()[1:]
        if format not in ("svg", "pdf", "png"):
            raise UsageError(f"{os.fspath(path)}: a plot's name must end in .svg, .pdf or .png")
        require("matplotlib", "--plot")
        emit = self.bytes_to(path)
        return lambda figure: emit(figure_bytes(figure, format))


def _refuse_overwriting(output: FilePath, file: str | None) -> None:
    """Refuse an output that is also an input, which would lose whatever the output does not hold."""
    is_same = False
    with suppress(OSError, ValueError, AttributeError, TypeError):  # Standard input may be closed, or no file.
        read = sys.stdin.fileno() if file == STANDARD_INPUT else file
        is_same = read is not None and os.path.samestat(os.stat(read), os.stat(output))
    if is_same:
        raise UsageError(f"{os.fspath(output)} is also an input; write to another file")
