"""What else is nearly as cheap, but really different?"""

from capplan.methods.alternatives.result import Alternatives
from capplan.methods.alternatives.search import alternatives

__all__ = ["Alternatives", "alternatives"]
