"""What does a greener plan cost?"""

from capplan.methods.frontier.result import Frontier, Point
from capplan.methods.frontier.search import frontier

__all__ = ["Frontier", "Point", "frontier"]
