"""What tables, graph files and other libraries call the numbers on an arc: one list for all of them."""

from __future__ import annotations

import re
from functools import lru_cache

ATTRIBUTES = {
    "length": ("length", "branchlength", "edgelength", "brlen"),
    "probability": ("probability", "gamma", "inheritance", "inheritanceprobability", "prob"),
}
MEANINGS = {"length": "a branch length", "probability": "an inheritance probability"}


def plain_word(heading: str) -> str:
    """A heading without its case, blanks and punctuation."""
    return re.sub(r"[\W_]", "", heading.lower())


@lru_cache(maxsize=256)
def attribute_places(headings: tuple[object, ...]) -> dict[str, int]:
    """Where each attribute stands among the headings. Of two names for one, the earlier in the list wins."""
    words = [plain_word(heading) if isinstance(heading, str) else "" for heading in headings]
    return {
        attribute: words.index(name)
        for attribute, names in ATTRIBUTES.items()
        for name in reversed(names)
        if name in words
    }
