"""The main job: solve, screen alternatives, stress-test each, and say which to pick and why."""

from capplan.methods.study.result import Study
from capplan.methods.study.stages import study

__all__ = ["Study", "study"]
