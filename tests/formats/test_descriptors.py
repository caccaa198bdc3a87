"""No reader leaves a file open, whatever it is given."""

import gzip
import io
import os
import random
import warnings
from pathlib import Path

import pytest

import maxcst
from fuzz.parsers import SEEDS
from maxcst.formats.registry import READERS

from ..helpers import python

DESCRIPTORS = Path("/dev/fd")
pytestmark = pytest.mark.skipif(not DESCRIPTORS.is_dir(), reason="open descriptors cannot be listed here")


def damaged(data):
    draw = random.Random(0)
    yield from (data[: len(data) // 2], gzip.compress(data)[:-9], data.replace(b"->", b"-> ;"))
    for _ in range(20):
        start = draw.randrange(len(data))
        yield data[:start] + draw.choice([b"", b";", b"<", b'"', b"(", b"\0"]) + data[start + draw.randrange(4) :]


def errors_of(path, contents, format):
    errors = []  # These are kept, with their tracebacks and whatever those hold.
    for content in contents:
        path.write_bytes(content)
        with warnings.catch_warnings(action="ignore"):
            for source in (path, io.BytesIO(content)):
                list(maxcst.read_all(source, format=format, on_error=errors.append))
    return errors


@pytest.mark.parametrize("format", [None, *READERS])
def test_bad_input_leaks_no_descriptor(tmp_path, format):
    seeds = [seed.read_bytes() for seed in sorted(SEEDS.iterdir())]
    errors_of(tmp_path / "file", seeds, format)  # Libraries may keep something open once they are loaded.
    before = len(os.listdir(DESCRIPTORS))
    contents = [content for seed in seeds for content in damaged(seed)]
    contents += [seed[: len(seed) // 2] + b"\n" * 70_000 + b"<(;" for seed in seeds[::5]]  # Such a file stays open.
    errors = errors_of(tmp_path / "file", contents, format)
    assert len(errors) > 50
    assert len(os.listdir(DESCRIPTORS)) <= before


def test_a_good_graph_is_read_after_more_bad_ones_than_there_are_descriptors():
    code = """
import io, resource, maxcst
resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))
errors = []
text = "digraph { r -> ; }\\n" * 100 + "digraph { r -> a; }"
print([network.arcs for network in maxcst.read_all(io.StringIO(text), on_error=errors.append)], len(errors))"""
    assert python(code) == "[(('r', 'a'),)] 100\n"
