"""The immutable network: its topology, names and numbers; validation; other libraries' objects; tidying."""

from .columns import Columns
from .core import Network, columns_of, network_of
from .core import from_version_1 as _known_valid  # What pickles from version 1 call it.
from .names import V
from .payloads import ArcData
from .topology import Topology

__all__ = ["ArcData", "Columns", "Network", "Topology", "V", "_known_valid", "columns_of", "network_of"]
