"""Plan municipal solid waste systems: what to build, what else would do, and what holds up.

Each command is a function of the same name, which takes a case and returns a `Result`. Rates are in
the case's `rate_unit`, and costs are present values in its currency. These arguments mean the same
in every function that takes them.

Args:
    case: A case from `load`.
    solver: `highs`, `scip` or `cp-sat`.
    gap: The share of the cost within which a plan must be proved cheapest to count as optimal.
    time_limit: Seconds for the whole job, or None for no limit. Then the best so far is returned.
    workers: How many local processes to use. None: one for each core, if the work is worth it.
    executor: A `concurrent.futures.Executor` to use instead, such as that of a Dask client.
    seed: Fixes the random draws, so that a run can be repeated.
    force: Replace a file that exists.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

from capplan.support import installation
from capplan.version import __version__ as __version__

if not (_problem := installation.problem()):
    import_module("sim")  # now, before a change of folder can bring another in its place
elif not installation.is_command_line():  # which says it without a traceback
    raise ImportError(_problem)

# The public names are listed in the stub beside this file, where editors find them too.
_STUB = Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")
_MODULES = {name: module for module, name in re.findall(r"from (\S+) import ([^\W_]\w*)", _STUB)}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    """Each name is imported on first use, so that one command does not pay for all."""
    if name not in __all__:
        raise AttributeError(f"module 'capplan' has no attribute '{name}'")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
