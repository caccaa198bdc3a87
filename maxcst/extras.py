"""Optional dependencies, imported when first needed."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

from .errors import MissingExtraError

_EXTRA_OF = {
    "pygraphviz": "graphviz",
    "matplotlib": "plot",
    "tskit": "tskit",
    "tszip": "tskit",
    "highspy": "orchard",
    "pysat": "sat",
    "networkx": "networkx",
    "distributed": "dask",
}
_NAME_FOR_PIP = {"pysat": "python-sat"}


def require(package: str, purpose: str) -> Any:
    """Import an optional package, or raise an error with the command that installs it."""
    try:
        return _import(package)
    except ImportError as error:
        name = _NAME_FOR_PIP.get(package, package)
        raise MissingExtraError(
            f"{purpose} needs {name} (the extra '{_EXTRA_OF[package]}'): python -m pip install {name}"
        ) from error


def is_installed(package: str) -> bool:
    """Tell whether an optional package can be imported."""
    try:
        _import(package)
    except ImportError:
        return False
    return True


def _import(package: str) -> Any:
    """matplotlib refuses to load if MPLBACKEND names a backend that is not installed, though files need none."""
    if package != "matplotlib" or package in sys.modules or not (backend := os.environ.pop("MPLBACKEND", "")):
        return import_module(package)
    try:
        matplotlib = import_module(package)
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend
    return matplotlib
