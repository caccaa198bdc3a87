"""The question of `draw`, whose answer is a picture of each network."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ...errors import ArgumentError
from ...exact.deadline import deadline_after
from ...formats.draft import Parsed
from ...measures.likelihood import likeliest_subtree
from ...measures.your_trees.embedding import Embedding, embedding_of
from ...network import Network, network_of
from ...network.probabilities import has_probabilities
from ...network.stack import Stack
from ...notes import collected_notes, issue
from ...pictures.options import Options
from ..run import Run
from ..stacks import StackQuestion
from ..table import Cells
from .embed import GivenTrees
from .trees import Hosts


@dataclass(kw_only=True, eq=False)
class Draw(Hosts):
    """`draw`. Its cells are the `picture`, and whether the network `has_probabilities` to show."""

    options: Options
    likeliest: bool
    tree: tuple[GivenTrees, Parsed] | None = None

    def take_tree(self, run: Run, trees: GivenTrees, file: str) -> bool:
        """Read the one tree that is to be drawn within the network, and tell whether that went well."""
        found = [table.cells["tree"][0] for table in islice(trees.rows(run, file), 2)]
        if found[1:] and not run.failures:
            raise ArgumentError(f"{file}: there is more than one tree, and only one can be drawn")
        self.tree = (trees, found[0]) if found and not run.failures else None
        return self.tree is not None

    def advise_on_root(self, stack: Stack) -> None:
        (Hosts if self.tree else StackQuestion).advise_on_root(self, stack)

    def cells(self, stack: Stack) -> Cells:
        from ...pictures.drawing import picture_of
        from ...pictures.sketch import Subject, backbone_of

        network = network_of(stack.columns)
        subject: Subject[Any] = network
        if self.tree:
            subject = _embedded(network, *self.tree)
        elif self.likeliest and self.options.view != "coverage" and not self.options.major:
            self.options.check_size(stack.columns.topology)
            subject = likeliest_subtree(network)
        backbone = backbone_of(subject, self.options)
        cells = {
            "picture": [picture_of(backbone, self.options)],
            "has_probabilities": [has_probabilities(stack.columns)],
        }
        return cells | {"eta": np.array([backbone.best.eta])} if backbone.best else cells


def _embedded(network: Network[Any], trees: GivenTrees, parsed: Parsed) -> Embedding[Any]:
    trees.learn_taxa([network])
    with collected_notes() as notes:
        tree = trees.edit(parsed)
        if any(note.kind == "no supports" for note in notes):
            raise ArgumentError("--collapse cannot apply, as no branch of the tree has a support")
        match = trees.match(network, tree)
    for note in notes:
        issue(note)  # At once, as it may explain why the tree is not found.
    return embedding_of(match, deadline_after(trees.time_limit))
