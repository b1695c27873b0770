"""How does each plan hold up week by week?"""

from capplan.methods.simulate.result import Simulation
from capplan.methods.simulate.running import check_settings, simulate, stress

__all__ = ["Simulation", "check_settings", "simulate", "stress"]
