"""Which plan is best under uncertainty?"""

from capplan.methods.hedge.samples import is_uncertain
from capplan.methods.hedge.stacked import hedged_plan

__all__ = ["hedged_plan", "is_uncertain"]
