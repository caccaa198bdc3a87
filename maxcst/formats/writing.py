"""Writing networks: choosing the format, warning of what other programs will misread, and replacing a file safely."""

from __future__ import annotations

import gzip
import os
import shutil
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import ArgumentError, FileError, InputTypeError, cite, cite_few
from ..network import Columns, V
from ..network.arrays import indices_of
from ..network.stack import Stack
from ..network.tidying import reticulate_leaves
from ..notes import warn, warn_of_each
from .newick.writer import plain_text
from .registry import WRITERS, OutputFormat, Writer

_WRITTEN = {extension: writer.name for writer in WRITERS.values() for extension in writer.extensions}
# Extensions that would lead a person or a program to expect a format that is not written.
_UNWRITTEN = {".nex": "NEXUS", ".nexus": "NEXUS", ".nxs": "NEXUS", ".trees": "NEXUS or tskit's format", ".tsz": "tszip"}
_UNWRITTEN |= {".ts": "tskit's format", ".graph": "qpGraph's format", ".arg": "ARGweaver's format", ".yml": "YAML"}
_UNWRITTEN |= {f".{name.lower()}": name for name in ("JSON", "JSONL", "GML", "GEXF", "NeXML", "phyloXML", "YAML")}
_UNWRITTEN |= dict.fromkeys((".svg", ".png", ".pdf", ".jpg"), "a picture")
_UNWRITTEN |= dict.fromkeys((".xls", ".xlsx"), "a workbook") | dict.fromkeys(
    (".zip", ".bz2", ".xz", ".zst"), "an archive"
)
# What terminals, `kill` and job schedulers send. Unless it is handled, each ends a process with its file half-written.
_SIGNAL_NAMES = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU", "SIGALRM", "SIGUSR1", "SIGUSR2")
ENDING_SIGNALS = tuple(getattr(signal, name) for name in _SIGNAL_NAMES if hasattr(signal, name))


def warn_of_extension(path: str | os.PathLike[str], writer: Writer) -> None:
    """Warn if the name promises another format than the file will have."""
    extension = _extension(path)
    promised = _WRITTEN.get(extension) or _UNWRITTEN.get(extension)
    if promised not in (None, writer.name):
        words = f"the extension {extension} stands for {promised}, but {writer.name} is written"
        warn("extension", f"{os.fspath(path)}: {words}")


def warn_of_reticulate_leaves(columns: Columns[V], writer: Writer) -> None:
    """Warn if other programs will not take a network's text."""
    leaves = reticulate_leaves(columns)
    warn_of_each(
        "reticulate leaf",
        indices_of(columns.topology.networks_with(leaves) & (writer.name == "newick")),
        lambda at: (
            "ape, PhyloZoo and toytree reject or lose a leaf that has several parents, "
            f"such as {cite(columns.names[leaves[leaves.searchsorted(columns.topology.first_vertex[at])]])}; "
            "--pendant-leaves (pendant_leaves=True) hangs it from a new reticulation, which does not change eta"
        ),
    )


def texts_of(stack: Stack, writer: Writer) -> list[str | None]:
    """Write each network of a stack. Newick has a line for each, and is written for all at once."""
    if writer.name == "newick":
        return [f"{line}\n" for line in writer.text(stack.columns).split("\n")[:-1]]
    return stack.each(writer.text)


def _extension(path: str | os.PathLike[str]) -> str:
    return Path(os.fspath(path).lower().removesuffix(".gz")).suffix


def writer_for(path: str | os.PathLike[str], format: OutputFormat | None, is_plain: bool) -> Writer:
    """The writer that is asked for by name, or else by the path's extension."""
    if format is None:
        format = _WRITTEN.get(_extension(path), "newick")
    if not isinstance(format, str) or format not in WRITERS:
        raise ArgumentError(f"there is no output format {cite(format)}; choose from {cite_few(list(WRITERS))}")
    if is_plain and format != "newick":
        raise ArgumentError(f"--plain (plain=True) writes Newick, and not {format}, which needs every vertex's name")
    return WRITERS[format]._replace(text=plain_text) if is_plain else WRITERS[format]


def encode_for_path(text: str, path: str | os.PathLike[str]) -> bytes:
    """A piece of a file, compressed if the name says so."""
    return gzip.compress(text.encode(), mtime=0) if os.fspath(path).lower().endswith(".gz") else text.encode()


@contextmanager
def document(
    writer: Writer, emit: Callable[[bytes], None], path: str | os.PathLike[str]
) -> Iterator[Callable[[Sequence[str]], None]]:
    """Yield a function that adds some networks' texts. With no network, nothing at all is emitted."""
    is_started = False

    def add(texts: Sequence[str]) -> None:
        nonlocal is_started
        if (is_started or len(texts) > 1) and not writer.holds_many:
            raise ArgumentError(f"{os.fspath(path)}: an arc table holds one network; write several as Newick")
        emit(encode_for_path(("" if is_started else writer.opening) + "".join(texts), path))
        is_started = True

    yield add
    if is_started and writer.closing:
        emit(encode_for_path(writer.closing, path))


def check_output_path(path: str | os.PathLike[str]) -> str | os.PathLike[str]:
    """Return an argument, unless it cannot be used as the path of a file to write."""
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"expected a path to write to, not {cite(path)}")
    return path


@contextmanager
def replace_safely(path: str | os.PathLike[str]) -> Iterator[Callable[[bytes], None]]:
    """Yield a function that writes to the path. The file appears only if the block succeeds and wrote something."""
    check_output_path(path)
    with _named_failure(path):
        # A device or a pipe cannot be replaced, and a link should go on pointing at the new file.
        is_stream = os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
        is_special = is_stream or (Path(path).exists() and not Path(path).is_file())
        target = Path(os.path.realpath(path))
        scratch = Path(path) if is_special else target.with_name(f".maxcst-{os.urandom(8).hex()}.tmp")

    def write(content: bytes) -> None:
        with _named_failure(path):
            stream.write(content)

    try:
        with _named_failure(path):
            stream = scratch.open("ab" if is_special else "xb")
        try:
            yield write
            with _named_failure(path):
                stream.flush()
                if not is_special and stream.tell():
                    os.fsync(stream.fileno())
                    stream.close()
                    with suppress(FileNotFoundError):
                        shutil.copymode(target, scratch)
                    scratch.replace(target)
        finally:
            with suppress(OSError):
                stream.close()
    finally:
        if not is_special:
            with suppress(OSError):
                scratch.unlink()


@contextmanager
def _named_failure(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise FileError(f"{os.fspath(path)}: cannot be written: {getattr(error, 'strerror', None) or error}") from None
