"""A case as arrays, with its decisions, costs, measures and limits."""

from capplan.network.layout import Layout
from capplan.network.network import Network

__all__ = ["Layout", "Network"]
