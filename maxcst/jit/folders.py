"""Where machine code is stored. Looking there loads no LLVM."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

_ENGINE = Path(__file__).parents[1] / "flow" / "compiled.py"
_LONGEST_NOTE = 100  # So short a file only says that its kernel is left to numba's own cache, which is slow to load.


def folders_for(source: Path) -> list[Path]:
    """Return the folders that may hold the kernels of a source file, in order of preference."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "maxcst")]
    folders = [source.with_name("__pycache__")]
    with suppress(RuntimeError):  # A user may have no home.
        own = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
        folders.append(Path(own, "maxcst"))
    return folders


@cache
def is_engine_stored() -> bool:
    """Whether an earlier run left code of the compiled engine. If that proves stale, it is compiled once more."""
    with suppress(OSError):
        files = (file for folder in folders_for(_ENGINE) for file in folder.glob(f"{_ENGINE.stem}.*.kernel"))
        return any(file.stat().st_size > _LONGEST_NOTE for file in files)
    return False
