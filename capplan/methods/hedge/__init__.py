"""Which plan is best under uncertainty?"""

from capplan.methods.hedge.extensive import hedged_plan
from capplan.methods.hedge.result import Hedge
from capplan.methods.hedge.search import hedge

__all__ = ["Hedge", "hedge", "hedged_plan"]
