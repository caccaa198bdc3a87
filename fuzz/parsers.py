"""Coverage-guided fuzzing of every registered format: `python -m fuzz.parsers [libFuzzer options]`."""

import contextlib
import io
import sys
import warnings
from importlib import import_module
from itertools import islice
from pathlib import Path

SEEDS = Path(__file__).with_name("seeds")
# `import maxcst` loads nothing. These bring in every plain reader and writer; machine code cannot be instrumented.
WATCHED = ("maxcst.formats.reading", "maxcst.outputs", "maxcst.measures.undirected")
LEAST_EDGES = 1_500  # The seeds alone take more branches than this.


def check(data):
    """Any bytes give networks or a MaxcstError, and what is read survives being written."""
    # Imported late, so that atheris can instrument them first.
    import maxcst
    from maxcst.formats.registry import READERS, WRITERS
    from maxcst.measures.undirected import subtree_of

    formats = [None, *READERS]
    # Besides detection, the length picks one reader to force: no byte of a seed is spent on it.
    for format in dict.fromkeys([None, formats[len(data) % len(formats)]]):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", maxcst.MaxcstWarning)
            limits = maxcst.Limits(max_bytes=1 << 20, max_vertices=5000)
            found = maxcst.read_all(io.BytesIO(data), format=format, limits=limits, on_error=str)
            networks = list(islice(found, 3))
        for network in networks:
            for writer in WRITERS:
                assert maxcst.parse(maxcst.to_text(network, writer)) == network, writer
    with warnings.catch_warnings(), contextlib.suppress(maxcst.ParseError, maxcst.NetworkError):
        warnings.simplefilter("ignore", maxcst.MaxcstWarning)
        for graph in undirected_graphs(data, limits):
            subtree_of(graph, None, deadline=0)  # It checks its own answer.


def undirected_graphs(data, limits):
    """The first few graphs in some bytes, as `--undirected` reads them."""
    from maxcst.formats.reading import parse_graph, scan
    from maxcst.formats.text.source import open_source
    from maxcst.notes import Note

    with open_source(io.BytesIO(data), limits, None) as source:
        source.is_undirected = True
        for found in islice(scan(source, None, None), 3):
            if not isinstance(found, Note):
                yield parse_graph(found, None, limits)[0]


def main():
    import atheris

    with atheris.instrument_imports(include=["maxcst"]):
        for module in WATCHED:
            import_module(module)
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
