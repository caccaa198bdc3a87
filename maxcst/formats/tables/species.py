"""Which species each individual belongs to, in either of ASTRAL's forms or in a table."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Sequence

from ...errors import ParseError, cite, cite_few
from ...network.names import Spellings, loosely
from ..limits import DEFAULT_LIMITS
from ..text.source import open_source
from .rows import guess_separator, is_comment, rows_of

Pair = tuple[int, str, str]  # A line, an individual and its species.


def read_species(file: str, taxa: Spellings[Hashable]) -> list[dict[str, list[Pair]]]:
    """Read a map for each column that could hold the individuals. The species are in the one that has most `taxa`."""
    with open_source(file, DEFAULT_LIMITS, file) as source:
        lines = [(line, text) for line, text in enumerate(source.lines(), 1) if text.strip() and not is_comment(text)]
        choices = list(filter(None, _lists(lines, taxa.matches) or _columns(lines, taxa.matches)))
        if not choices:
            raise ParseError(f"no individual is given a species of the network; {taxa.hint(None, 'taxa')}")
        maps = list(map(_by_individual, choices))
        if len(maps) == 1:
            species_map(maps, (), None)
    return maps


def species_map(maps: Sequence[dict[str, list[Pair]]], leaves: Iterable[Hashable], file: str | None) -> dict[str, str]:
    """Choose the map that knows most of these leaves, and refuse an individual of two species in it."""
    wanted = set(map(loosely, leaves))
    chosen = max(maps, key=lambda each: len(wanted.intersection(map(loosely, each)))) if maps[1:] else maps[0]
    for individual, ((_, _, species), *others) in chosen.items():
        for line, _, other in others:
            if loosely(other) != loosely(species):
                raise ParseError(f"{cite(individual)} is of two species, {cite_few([species, other])}", line, file=file)
    return {individual: pairs[0][2] for individual, pairs in chosen.items()}


def _by_individual(pairs: list[Pair]) -> dict[str, list[Pair]]:
    found: dict[str, list[Pair]] = {}
    for pair in pairs:
        found.setdefault(pair[1], []).append(pair)
    return found


def _lists(lines: list[tuple[int, str]], is_taxon: Callable[[str], object]) -> list[list[Pair]]:
    """Read lists such as `ash: ash_1, ash_2`. A title may come first."""
    entries = [(line, entry.partition(":")) for line, text in lines for entry in text.strip("<> \t\n").split(";")]
    if not any(colon and is_taxon(_bare(species)) for _, (species, colon, _) in entries):
        return []
    pairs: list[Pair] = []
    for line, (species, colon, individuals) in entries:
        if pairs and species.strip() and not colon:
            raise ParseError(f"{cite(species.strip())} has no ':' between a species and its individuals", line)
        pairs += ((line, name, _bare(species)) for name in map(_bare, re.split("[,\t]", individuals)) if name)
    return [pairs]


def _bare(name: str) -> str:
    return name.strip().strip("'\"")


def _columns(lines: list[tuple[int, str]], is_taxon: Callable[[str], object]) -> list[list[Pair]]:
    """Read a table, or rows such as `ash 2 ash_1 ash_2`. A header is just a row whose individual is in no tree."""
    rows = [row for row in rows_of(iter(lines), guess_separator(text for _, text in lines)) if row.cells[1:]]
    places = range(max((len(row.cells) for row in rows), default=0))
    # Individuals may be named as their species are. Then the species' column is the one with the fewest names.
    merits = [
        (sum(bool(is_taxon(row.cell(at))) for row in rows), -len({row.cell(at) for row in rows})) for at in places
    ]
    if not merits or not max(merits)[0]:
        return []
    column = merits.index(max(merits))
    known = [row for row in rows if is_taxon(row.cell(column))]
    has_counts = column == 0 and all(row.cell(1).isdecimal() and row.cells[2:] for row in known)
    if has_counts and any(len(row.cells) > 3 and row.cell(1) == str(len(row.cells) - 2) for row in known):
        if wrong := next((row for row in known if row.cell(1).lstrip("0") != str(len(row.cells) - 2)), None):
            raise ParseError(f"the count is {wrong.cell(1)}, but {len(wrong.cells) - 2} names follow it", wrong.line)
        return [[(row.line, name, row.cell(0)) for row in rows for name in row.cells[2:]]]
    return [
        [(row.line, row.cell(at), row.cell(column)) for row in rows if row.cell(at) and row.cell(column)]
        for at in places
        if at != column
    ]
