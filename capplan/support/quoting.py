"""Commands for the user to copy, quoted for their shell."""

import re
import shlex
import sys
from collections.abc import Iterable

from capplan.support.advice import flag

_BARE = re.compile(r"[\w./:=+-]+", re.ASCII)
_VARIABLE = re.compile(r"%[^\W\d][\w()]*%")  # of cmd
# What some shell acts on even between double quotes.
_SPECIAL = re.compile(rf'[$`"“”„!\\]|{_VARIABLE.pattern}')


def command_line(words: Iterable[str]) -> str:
    """The line that the user's shell splits into just these words."""
    return " ".join(word if _BARE.fullmatch(word) else _quoted(word) for word in words)


def set_flag(address: str, value: str) -> str:
    """The `--set` that gives a cell this value."""
    return flag("set", _quoted(f"{address}={value}"))


def _quoted(word: str) -> str:
    """In double quotes where they do, since every shell takes them and a report may travel."""
    if not _SPECIAL.search(word):
        return f'"{word}"'
    shell = _shell()
    if shell == "posix":
        return shlex.quote(word)
    if shell == "cmd":
        text = re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", word)
        return '"' + _VARIABLE.sub(lambda name: f'%"^{name[0][1]}"{name[0][2:]}', text) + '"'
    if not _SPECIAL.search(word.replace("\\", "")) and not word.endswith("\\"):
        return f'"{word}"'  # a Windows path, which cmd takes too
    if shell == "powershell":  # before version 7, it passes quotes on unescaped
        word = re.sub(r'(\\*)"', r'\1\1\\"', word)
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"


def _shell() -> str:
    """`posix`, `cmd`, `powershell` or `pwsh`."""
    if sys.platform != "win32":
        return "posix"
    import shellingham

    try:
        name: str = shellingham.detect_shell()[0]
    except OSError:
        return "powershell"
    return name if name in ("cmd", "powershell", "pwsh") else "posix"
