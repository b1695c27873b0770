"""What should we commit to now?"""

from capplan.methods.strategies.result import Regret, Strategies, Strategy
from capplan.methods.strategies.search import strategies

__all__ = ["Regret", "Strategies", "Strategy", "strategies"]
