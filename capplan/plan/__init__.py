"""A plan, its audit, and the files that hold one."""

from capplan.plan.plan import Plan

__all__ = ["Plan"]
