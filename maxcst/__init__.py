"""Maximum covering subtrees of phylogenetic networks, by minimum-cost flow, with proofs of optimality."""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

__version__ = "0.1.0"

# Each public name is imported when first used, so that the command can answer Ctrl-C before numpy loads.
# Type checkers read __init__.pyi in place of this file.
_NAMES_IN = {
    "batch.survey": "solve_many survey",
    "errors": "ArgumentError FileError InputTypeError LimitError MaxcstError MaxcstWarning MissingExtraError "
    "NetworkError NoNetworkError NotBinaryError ParseError UnsettledError VerificationError "
    "GuessWarning RootWarning TaxaWarning TidyWarning",
    "flow.encoding": "FlowArc FlowVertex",
    "flow.engines": "Engine",
    "formats.limits": "Limits",
    "formats.reading": "parse read read_all",
    "formats.registry": "InputFormat OutputFormat",
    "inputs": "NetworkLike as_network subnetwork suppress",
    "measures.your_trees.displayed": "DisplayedTree count_displayed_trees displayed_trees",
    "measures.your_trees.embedding": "Embedding NearestTree embed nearest_tree",
    "measures.your_trees.taxa": "Species",
    "measures.ladder.classes": "Classification Verdict classify",
    "measures.ladder.distances": "Distance orchard_distance tree_child_distance",
    "measures.support.level": "LeastLevel least_level",
    "measures.likelihood": "inheritance_costs likeliest_subtree major_tree",
    "measures.location": "Coverage Location coverage locate",
    "measures.rooting": "EtaRange eta_range reroot",
    "measures.support.trees": "RankedTree likeliest_support_trees sample_support_trees support_trees",
    "measures.support.trails": "SupportCounts Trail support_counts zigzag_trails",
    "measures.tree_based": "Deviation TreeBased deviation is_tree_based",
    "measures.undirected": "UndirectedSubtree solve_undirected",
    "measures.genome": "eta_windows to_tskit",
    "network": "ArcData Network",
    "outputs": "to_networkx to_text write",
    "pictures.drawing": "Picture draw plot",
    "pictures.options": "Scale View",
    "proofs": "verify_proof write_proof",
    "solver": "encode eta solve verify",
    "subtree": "CoveringSubtree",
}
_HOME_OF = {name: module for module, names in _NAMES_IN.items() for name in names.split()}

__all__ = ["generate", "tables", *_HOME_OF]


def __getattr__(name: str) -> object:
    if name in ("generate", "tables"):
        return import_module(f".{name}", __name__)
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module(f".{_HOME_OF[name]}", __name__), name))


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _from_new_home(module: str, name: str) -> object:
    if name.startswith("__"):  # Tools that look through `sys.modules` must not set off an import.
        raise AttributeError(name)
    return getattr(import_module(f".{module}", __name__), name)


# Stored pickles name classes by these modules, which have since moved.
for _old, _new in {
    "drawing": "pictures.drawing",
    "measures.coverage": "measures.location",
    "measures.displayed": "measures.your_trees.displayed",
    "measures.embedding": "measures.your_trees.embedding",
    "measures.level": "measures.support.level",
    "measures.support_counts": "measures.support.trails",
    "measures.support_trees": "measures.support.trees",
    "measures.trails": "measures.support.trails",
}.items():
    vars(sys.modules.setdefault(f"{__name__}.{_old}", ModuleType(_old)))["__getattr__"] = partial(_from_new_home, _new)
