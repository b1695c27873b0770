"""Which plan is best under uncertainty?"""

from capplan.methods.hedge.result import Hedge
from capplan.methods.hedge.search import hedge
from capplan.methods.hedge.stacked import hedged_plan

__all__ = ["Hedge", "hedge", "hedged_plan"]
