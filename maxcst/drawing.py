"""Pickles of a `Picture` from version 1 name this module."""

from .pictures.drawing import Picture

__all__ = ["Picture"]
