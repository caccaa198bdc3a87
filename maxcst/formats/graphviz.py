"""Graphviz, through pygraphviz, with its messages caught and its global state locked."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..extras import require

_LOCK = threading.Lock()
_Listener = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_char_p)


@contextmanager
def graphviz(purpose: str) -> Iterator[tuple[Any, list[str]]]:
    """An empty pygraphviz graph, and the list that gets what Graphviz would print."""
    pygraphviz = require("pygraphviz", purpose)
    messages: list[str] = []

    def listen(message: bytes) -> int:
        messages.append(message.decode(errors="replace"))
        return 0

    listener = _Listener(listen)
    # pygraphviz does not wrap this hook. Where the loader cannot find it either, Graphviz prints.
    redirect = getattr(ctypes.CDLL(pygraphviz.graphviz._graphviz.__file__), "agseterrf", None)
    with _LOCK:
        if redirect:
            redirect.restype = ctypes.c_void_p
            previous = ctypes.c_void_p(redirect(listener))
        graph = pygraphviz.AGraph()
        try:
            yield graph, messages
        finally:
            graph.close()
            if redirect:
                redirect(previous)


def quoted_label(text: str) -> str:
    """A DOT string that is drawn as this text, with no escape or entity taking effect."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
