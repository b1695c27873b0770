"""What can keep capplan from running on a machine, each with its remedy.

The build runs this file by itself, so it imports the standard library alone.
"""

import sys
from importlib.util import find_spec
from pathlib import Path


def problem() -> str | None:
    """Why capplan cannot run here, if it cannot."""
    return unsupported_platform() or _shadowed_simulator()


def unsupported_platform() -> str | None:
    """A message if OR-Tools has no build for this Python."""
    # platform.machine() says ARM64 under an x64 Python too, and that one works.
    if "(ARM64)" not in sys.version or find_spec("ortools"):
        return None
    return (
        "capplan needs OR-Tools, which has no build for the ARM64 Python on Windows. Install the"
        " x64 Python, 'Windows installer (64-bit)', which Windows 11 on ARM runs, and then install"
        " capplan with that."
    )


def is_command_line() -> bool:
    """Whether this process was started as `capplan` or `python -m capplan`."""
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # as it is while Python looks for the module
        return sys.orig_argv[-len(sys.argv)] in ("capplan", "-mcapplan")
    return Path(program).name in ("capplan", "capplan.exe")


def _shadowed_simulator() -> str | None:
    ours = Path(__file__).parents[2] / "sim"
    spec = (
        getattr(sys.modules["sim"], "__spec__", None) if "sim" in sys.modules else find_spec("sim")
    )
    if spec is None or not ours.is_dir():
        return None
    found = Path(next(iter(spec.submodule_search_locations or ()), spec.origin or "sim"))
    if found.resolve() == ours.resolve():
        return None
    return (
        f"'{found}' hides capplan's simulator, which is also called sim. Rename it, say to"
        f" my_{found.name}, or work in another folder. Then start Python or the command again."
    )
