"""From a source to parcels of work: files, folders and a caller's networks are cut into pieces, which are gathered."""

from __future__ import annotations

import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

from ..errors import ArgumentError, FileError, InputTypeError, MaxcstError, ParseError, cite
from ..formats.draft import Entries, Entry
from ..formats.limits import Limits
from ..formats.newick.parser import fits_a_stack
from ..formats.reading import scan
from ..formats.text.source import Readable, Source, open_source
from ..inputs import is_one_graph
from ..jit import LARGE_INPUT, WORK_OF_A_ROW, is_large_input
from ..notes import Note
from .reading import Reading

STANDARD_INPUT = "-"
STACKED_CHARACTERS = 500_000  # Enough to repay the fixed costs of a stack, whose arrays still fit the cache.
_END_OF_NEWICK = re.compile(rb"\)[^();\n]*+;")


class Input(NamedTuple):
    """A file to read, or else what a caller holds and its place in the source."""

    file: str | None
    is_named: bool = True  # A file that was only found in a folder may turn out to hold nothing to work on.
    held: Any = None
    place: int = 0


class Task(NamedTuple):
    """A piece that waits for a worker: a network, a tree, a window, or many lines of networks."""

    file: str | None
    place: int  # From 1.
    piece: Any
    size: int  # Roughly its characters, by which work is shared out.
    company: object = None  # Consecutive tasks of one company are worked on together.
    bytes_read: int = 0  # How far into all the files the reading was when it was found.
    is_named: bool = True  # As for its `Input`.


class Failure(NamedTuple):
    """A file, or a piece of one, that could not be worked on. Its error says which."""

    file: str | None
    error: MaxcstError


Message: TypeAlias = Note | Failure


def items_of(source: Any) -> Iterable[Any]:
    """Return the paths and the networks of a source. Only a list or a tuple may be looked through in advance."""
    if isinstance(source, bytes | io.IOBase):
        raise InputTypeError(f"expected paths or networks, not {cite(source)}; maxcst.read_all reads an open file")
    if is_path(source) or is_one_graph(source):
        return [source]
    return list(source) if isinstance(source, list | tuple) else iter(source)


def is_path(item: object) -> bool:
    """Tell whether an item of a source names a file or a folder."""
    return isinstance(item, str | os.PathLike)


def file_label(file: str | None) -> str | None:
    """Give the name by which messages call a file."""
    return "standard input" if file == STANDARD_INPUT else file


def file_size(file: str | None) -> int | None:
    """Count the bytes in a file. A stream's are not known yet."""
    if file is not None and file != STANDARD_INPUT:
        with suppress(OSError, ValueError):
            status = os.stat(file)
            return status.st_size if stat.S_ISREG(status.st_mode) else None
    return None


def readable(file: str) -> Readable:
    """Return what is to be opened for a file's name."""
    if file != STANDARD_INPUT:
        return file
    if not sys.stdin:
        raise FileError("standard input is closed")
    return sys.stdin.buffer


def are_large(files: list[str], limits: Limits, *, counts_networks: bool) -> bool:
    """Tell whether some files repay the compiled readers. Many small networks do so in fewer bytes."""
    sizes = {file: file_size(file) or 0 for file in files}
    if is_large_input(sum(map(sizes.__getitem__, files)), WORK_OF_A_ROW * len(files) * counts_networks):
        return True
    work = 0
    for file in files if counts_networks else ():
        if sizes[file]:
            with suppress(MaxcstError), open_source(file, limits, None) as source:
                work += work_in(source)
    return is_large_input(0, work)


def work_in(source: Source) -> int:
    """Estimate the work for a small input's Newick networks. Any fault is reported when it is read."""
    with suppress(MaxcstError), source.binary() as content:
        text = content.read(LARGE_INPUT)
        arcs = 2 * text.count(b"(")
        return WORK_OF_A_ROW * len(_END_OF_NEWICK.findall(text)) + arcs
    return 0


def entries_of(file: str, source: Source, reading: Reading, unit: str) -> Iterator[Task | Note]:
    """Yield the networks of a file that are wanted, unparsed, and its reader's notes."""
    skipped = _burn_in_count(source, reading)
    place = 0
    for found in scan(source, reading.format, file_label(file)):
        if isinstance(found, Note):
            if not (found.kind == "burn-in" and (reading.burnin or reading.only)):
                yield found
        elif isinstance(found, Entries):
            burnt = max(skipped - place, 0)
            lines = found.lines.after(burnt)
            if len(lines.bounds):
                size = int(lines.bounds[-1, 2] - lines.bounds[0, 0])
                company = ("Newick", found.taxa or None)
                yield Task(file, place + burnt + 1, found._replace(lines=lines), size, company, source.position)
            place += len(found.lines.bounds)
        else:
            place += 1
            if place == reading.only or (place > skipped and reading.only is None):
                size = found.size if isinstance(found, Entry) else 0
                yield Task(file, place, found, size, _company_of(found, source), source.position)
            if place == reading.only:
                return
    if reading.only is not None:
        raise ArgumentError(f"there is no network {reading.only:,}, as it holds {place:,}")
    if 0 < place <= skipped:
        raise ArgumentError(f"a burn-in of {skipped:,} leaves none of its {place:,} {unit}s")


def _company_of(entry: Entry | ParseError, source: Source) -> object:
    if source.is_in_bulk and isinstance(entry, Entry) and entry.size < STACKED_CHARACTERS and entry.newick:
        return ("Newick", entry.newick.taxa or None) if fits_a_stack(entry.newick) else None
    return None


def _burn_in_count(source: Source, reading: Reading) -> int:
    """Tell how many networks the burn-in skips. That may need a first pass, to count them."""
    burnin = reading.burnin
    if isinstance(burnin, int) and not (burnin and reading.spares_lone_entries):
        return burnin
    total = 0
    counted = source.afresh()
    counted.is_in_bulk = source.is_large
    with suppress(ParseError):  # The second pass reports it.
        for found in scan(counted, reading.format, None):
            total += len(found.lines.bounds) if isinstance(found, Entries) else not isinstance(found, Note)
            if isinstance(burnin, int) and total > 1:
                break
    return reading.skipped_of(total)


def gathered(found: Iterable[Task | Message]) -> Iterator[list[Task] | Message]:
    """Gather consecutive tasks of one company, from any number of files, until they are worth a stack."""
    tasks: list[Task] = []
    size = 0
    for each in found:
        if tasks and not (isinstance(each, Task) and each.company == tasks[0].company and size < STACKED_CHARACTERS):
            yield tasks
            tasks = []
            size = 0
        if not isinstance(each, Task):
            yield each
        elif each.company:
            tasks.append(each)
            size += each.size
        else:
            yield [each]
    if tasks:
        yield tasks
