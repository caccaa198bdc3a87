"""Optional dependencies, imported when first needed."""

from __future__ import annotations

import math
import os
import re
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

from .errors import MissingExtraError

# Each package's extra, its name for pip and the oldest version that serves. A test ties these to pyproject.toml.
REQUIREMENTS = {
    "pygraphviz": ("graphviz", "pygraphviz", "2.0"),
    "matplotlib": ("plot", "matplotlib", "3.8"),
    "tskit": ("tskit", "tskit", "0.6"),
    "tszip": ("tskit", "tszip", "0.3"),
    "highspy": ("orchard", "highspy", "1.16.1"),
    "pysat": ("sat", "python-sat", "1.9.dev24"),
    "networkx": ("networkx", "networkx", "3.0"),
    "distributed": ("dask", "distributed", "2025.1"),
}


def require(package: str, purpose: str) -> Any:
    """Import an optional package. If it is absent or too old, raise an error with the command that installs it."""
    extra, name, oldest = REQUIREMENTS[package]
    if (version := _installed_version(name)) and _version_key(version) < _version_key(oldest):
        raise MissingExtraError(
            f"{purpose} needs {name} {oldest} or later (the extra '{extra}'), but {version} is installed: "
            f'python -m pip install "{name}>={oldest}"'
        )
    try:
        return _import(package)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {name} (the extra '{extra}'): python -m pip install {name}"
        ) from error


def is_installed(package: str) -> bool:
    """Tell whether an optional package can be imported, in a version that serves."""
    try:
        require(package, "this")
    except MissingExtraError:
        return False
    return True


@cache
def _installed_version(name: str) -> str | None:
    """Ask pip's records, since an old package may fail as it is imported. A copy with no record is trusted."""
    from importlib.metadata import distributions

    return next((each.version for each in distributions(name=name)), None)


def _version_key(version: str) -> tuple[list[int], float]:
    """What versions are ordered by: 1.9.dev3 comes before 1.9.dev24, and that before 1.9, which is 1.9.0."""
    release = re.split(r"[^\d.]", version)[0].rstrip(".") + ".0.0"
    development = re.search(r"dev(\d+)", version)
    return [int(each or 0) for each in release.split(".")[:3]], int(development[1]) if development else math.inf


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
