"""Bytes to lines: the one place that knows about compression, encodings and line ends."""

from __future__ import annotations

import codecs
import copy
import gzip
import io
import os
import re
import stat
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import IO, TypeAlias, cast

from ...errors import FileError, InputTypeError, ParseError, cite
from ...jit import LARGE_INPUT, is_large_input
from ...notes import Note
from ..limits import Limits, check_limits

Readable: TypeAlias = "str | os.PathLike[str] | IO[bytes] | IO[str]"

BLOCK = 1 << 20
SMALL_FILE = 1 << 16
HEAD_LINES = 200
WHOLE_HEAD_LINES = 10
# For matching at the start of any line of a head. A search for ^ would try every character.
ANY_LINE = r"(?:.*+\n)*?"
ANY_CASE_BY_LINE = int(re.IGNORECASE | re.MULTILINE)
GZIP_BEST_RATIO = 1032
_GZIP = b"\x1f\x8b"
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""", re.IGNORECASE)
_ODD_BLANK = re.compile(r"[^\S\x00-\x7f]|[\ufeff\ud800-\udfff]")


class Source:
    """One input, which can be read from its start any number of times."""

    def __init__(
        self, content: bytes | Callable[[], IO[bytes]], size: int, limits: Limits, path: Path | None = None
    ) -> None:
        """`content` is all of a small input, or else a function that opens it."""
        self.limits = limits
        self.path = path
        self.notes: list[Note] = []
        self.is_in_bulk = False  # Whether whoever reads it can take many networks as one item.
        self.is_undirected = False  # Whether whoever reads it needs no root.
        self.prefers_trees = False  # Whether its trees are wanted where it holds networks too.
        self.known_names: frozenset[str] = frozenset()  # In a file of trees, these are names whatever marks they hold.
        self._has_noted_encoding = False
        self._size = size
        self._raw: IO[bytes] | None = None
        self.only_line = None  # Of a small input that is one line of ASCII, without its end.
        if isinstance(content, bytes):
            self._reopen: Callable[[], IO[bytes]] = partial(io.BytesIO, content)
            self.is_gzipped = content.startswith(_GZIP)
            self.only_line = _only_line(content)
        else:
            self._reopen = content
            with content() as raw:
                self.is_gzipped = raw.read(2) == _GZIP
        limits.check("max_bytes", size, "bytes")
        if self.is_gzipped and size * GZIP_BEST_RATIO > limits.max_bytes:
            limits.check("max_bytes", self._size_up_to(limits.max_bytes), "bytes after decompression")
        # A caller who reads many files may know better.
        self.is_large = is_large_input(max(size, self._size_up_to(LARGE_INPUT)) if self.is_gzipped else size)

    @property
    def position(self) -> int:
        """How many of the file's bytes the latest pass has read."""
        return self._size if self._raw is None or self._raw.closed else self._raw.tell()

    def afresh(self) -> Source:
        """Return a copy of this input, for a pass whose notes are not wanted."""
        other = copy.copy(self)
        other.notes = []
        return other

    @contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        """Open the content as bytes, decompressed."""
        try:
            with self._reopen() as raw:
                if self._raw is None or self._raw.closed:
                    self._raw = raw
                yield cast("IO[bytes]", gzip.GzipFile(fileobj=raw)) if self.is_gzipped else raw
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ParseError(f"the gzip data is damaged or cut short ({error})") from None

    @cached_property
    def start(self) -> bytes:
        """The first bytes of the content."""
        with self.binary() as content:
            return content.read(128)

    @cached_property
    def head(self) -> list[str]:
        """The first lines that are not blank, by which a format is recognised. Long ones lose their middle."""
        head: list[str] = []
        size = 0
        line = ""
        try:
            for piece in chain(self.lines(SMALL_FILE), ["\n"]):
                size += len(piece)
                line = (line[:9000] + line[9000:][-1000:] + piece).lstrip()  # Only blanks lie beyond 9,000.
                if len(line.rstrip()) >= 5000:
                    line = line[:4000] + line[len(line.rstrip()) - 1000 :]
                if line.endswith("\n"):
                    head.append(line.rstrip())
                    if len(head) == HEAD_LINES or size > BLOCK:
                        break
                    line = ""
        except ParseError:
            if not head:  # Otherwise the networks ahead of the damage are still worth reading.
                raise
        return head

    @cached_property
    def head_text(self) -> str:
        """The head as one text, to search for signs. Below the first few lines, only the ends of long ones are kept."""
        later = (line if len(line) < 400 else line[:200] + line[-200:] for line in self.head[WHOLE_HEAD_LINES:])
        return "\n".join([*self.head[:WHOLE_HEAD_LINES], *later])

    def lines(self, longest: int = -1) -> Iterator[str]:
        """Each line, ending in "\\n" whatever the file has. One past `longest` characters comes in pieces."""
        encoding = _find_encoding(self.start)
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        with self.binary() as content, io.TextIOWrapper(content, encoding, errors) as text:
            try:
                yield from map(self._repair, iter(partial(text.readline, longest), ""))
            except UnicodeError as error:
                raise ParseError(f"the file is marked as {encoding.upper()} text, but is not ({error})") from None

    def blocks(self) -> Iterator[bytes]:
        """The content as UTF-8, in pieces that end at line ends. `lines_of` gives the lines of any such piece."""
        if (
            _find_encoding(self.start) != "utf-8"
            or self.is_gzipped
            or (b"\r" in self.start and b"\n" not in self.start)
        ):
            block = bytearray()
            try:
                for line in self.lines():  # Line by line, damage to the file costs only what follows it.
                    block += line.encode(errors="surrogateescape")
                    if len(block) >= BLOCK:
                        yield bytes(block)
                        block.clear()
            except ParseError:
                yield bytes(block)
                raise
            yield bytes(block)
            return
        with self.binary() as content:
            while piece := _whole_lines(content):
                yield piece

    def lines_of(self, block: bytes) -> Iterator[str]:
        """The lines of a piece of the content, as `lines` would give them."""
        return map(self._repair, io.TextIOWrapper(io.BytesIO(block), "utf-8", "surrogateescape"))

    def utf8(self) -> bytes | None:
        """Return the content's bytes if they are sound UTF-8, or else None."""
        with suppress(ParseError, UnicodeError), self.binary() as stream:
            if _find_encoding(self.start) == "utf-8" and ((content := stream.read()).isascii() or content.decode()):
                return content
        return None

    def _repair(self, line: str) -> str:
        if line.isascii():
            return line
        try:
            line.encode()
        except UnicodeEncodeError:
            line = line.encode(errors="surrogateescape").decode("cp1252", errors="replace")
            if not self._has_noted_encoding and b"\0" not in self.start:  # Binary data has no encoding to note.
                self._has_noted_encoding = True
                words = "the text is not UTF-8, so it is read as Windows-1252; check accented names"
                self.notes.append(Note("encoding", words))
        return line.lstrip("\ufeff")  # Files joined end to end have byte-order marks on later lines too.

    def _size_up_to(self, most: int) -> int:
        size = 0
        with suppress(ParseError), self.binary() as content:  # Damage is reported when reading gets there.
            while size <= most and (block := content.read(BLOCK)):
                size += len(block)
        return size


def _only_line(content: bytes) -> str | None:
    if len(content) > SMALL_FILE or not content.isascii():
        return None
    line = content.rstrip(b"\r\n").decode()
    return None if "\n" in line or "\r" in line or "\0" in line else line


def _whole_lines(content: IO[bytes]) -> bytes:
    """Read a block and the rest of its last line. Measuring that rest first spares a copy of the block."""
    start = content.tell()
    content.seek(start + BLOCK)
    rest = len(content.readline(SMALL_FILE))
    content.seek(start)
    block = content.read(BLOCK + rest)
    return block if block.endswith(b"\n") else block + content.readline()


def _find_encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if declared := _DECLARED_ENCODING.match(start):
        return _declared_encoding(declared[1].decode())
    # Without a mark, mostly-ASCII text in UTF-16 has a zero in every other byte.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 4 and min(even, odd) == 0:
        return "utf-16-be" if even else "utf-16-le"
    return "utf-8"


def _declared_encoding(name: str) -> str:
    """Return the encoding that XML declares. A declaration that was legible as ASCII rules out a wide one."""
    try:
        is_narrow = b"<?xml".decode(name, "replace") == "<?xml"
    except (LookupError, UnicodeError):
        raise ParseError(f"the XML declaration names an unknown encoding, {cite(name)}; save it as UTF-8", 1) from None
    return codecs.lookup(name).name if is_narrow and "ascii" not in name.lower() else "utf-8"


def has_plain_blanks(text: str) -> bool:
    """Whether the bytes that a kernel takes for blanks are all that Python would."""
    return text.isascii() or not _ODD_BLANK.search(text)


def source_name(readable: Readable) -> str | None:
    """What messages call this input."""
    name = os.fspath(readable) if isinstance(readable, str | os.PathLike) else getattr(readable, "name", None)
    return name if isinstance(name, str) else None


@contextmanager
def open_source(readable: Readable, limits: Limits, name: str | None) -> Iterator[Source]:
    """The source for a path or an open file. Errors raised inside get its name."""
    check_limits(limits)
    try:
        with ExitStack() as stack:
            yield _source(readable, limits, stack)
    except ParseError as error:
        error.file = error.file or name
        raise
    except FileError:
        raise
    except OSError as error:
        hint = "; to read text, use maxcst.parse" if name and name.rstrip().endswith(";") else ""
        raise FileError(f"{name or 'the input'}: cannot be read: {error.strerror or error}{hint}") from None


def _source(readable: Readable, limits: Limits, stack: ExitStack) -> Source:
    def reopen(path: Path) -> IO[bytes]:
        """An error that the caller keeps may hold a pass that never ended. Its file is closed with the source."""
        return stack.enter_context(path.open("rb", SMALL_FILE))

    if isinstance(readable, str | os.PathLike):
        if "\0" in os.fspath(readable):
            raise FileError(f"{cite(readable)} is not a file name")
        path = Path(readable)
        status = path.stat()
        if stat.S_ISREG(status.st_mode):
            if status.st_size <= SMALL_FILE:  # Opening it for each pass would cost more than reading it.
                with path.open("rb", buffering=0) as small:
                    content = small.read()
                return Source(content, len(content), limits, path)
            return Source(partial(reopen, path), status.st_size, limits, path)
        readable = stack.enter_context(path.open("rb"))
    if not hasattr(readable, "read"):
        raise InputTypeError(f"expected a path or an open file, not {cite(readable)}")
    blocks = _blocks(readable, limits)
    first, second = next(blocks, b""), next(blocks, b"")
    if not second:
        return Source(first, len(first), limits)
    # A long stream goes to disk, so that memory stays bounded and it can be read twice.
    from tempfile import TemporaryDirectory

    spooled = Path(stack.enter_context(TemporaryDirectory(prefix="maxcst-"))) / "input"
    with spooled.open("wb") as spool:
        spool.writelines((first, second))
        spool.writelines(blocks)
    return Source(partial(reopen, spooled), spooled.stat().st_size, limits)


def _blocks(stream: IO[bytes] | IO[str], limits: Limits) -> Iterator[bytes]:
    size = 0
    try:
        while block := stream.read(8 * BLOCK):
            encoded = block.encode(errors="surrogatepass") if isinstance(block, str) else block
            size += len(encoded)
            limits.check("max_bytes", size, "bytes")
            yield encoded
    except ParseError:
        raise
    except (ValueError, EOFError) as error:
        raise ParseError(f"the open file cannot be read ({error}); pass its path, or open it in binary mode") from None
