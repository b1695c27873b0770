"""Plan municipal solid waste systems: what to build, what else would do, and what holds up."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from capplan.version import __version__ as __version__

if TYPE_CHECKING:
    from capplan.case import Case, cases, check, convert, init, load
    from capplan.errors import CapplanError, InfeasibleError, InputError, TimeLimitError
    from capplan.methods.alternatives import alternatives
    from capplan.methods.bounds import bounds
    from capplan.methods.compare import compare
    from capplan.methods.fit import fit
    from capplan.methods.hedge import hedge
    from capplan.methods.sensitivity import sensitivity
    from capplan.methods.simulate import simulate
    from capplan.methods.solve import solve
    from capplan.methods.study import study
    from capplan.plan import Plan

__all__ = [
    "CapplanError",
    "Case",
    "InfeasibleError",
    "InputError",
    "Plan",
    "TimeLimitError",
    "alternatives",
    "bounds",
    "cases",
    "check",
    "compare",
    "convert",
    "fit",
    "hedge",
    "init",
    "load",
    "sensitivity",
    "simulate",
    "solve",
    "study",
]
_MODULES = {
    **dict.fromkeys(("Case", "cases", "check", "convert", "init", "load"), "case"),
    **dict.fromkeys(("CapplanError", "InfeasibleError", "InputError", "TimeLimitError"), "errors"),
    "Plan": "plan",
}


def __getattr__(name: str) -> Any:
    """Each name is imported on first use, so that one command does not pay for all."""
    if name not in __all__:
        raise AttributeError(f"module 'capplan' has no attribute '{name}'")
    return getattr(import_module(f"capplan.{_MODULES.get(name, f'methods.{name}')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
