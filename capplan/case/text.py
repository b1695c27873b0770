"""Names as people type them, and text as computers save it."""

import functools
import re
import unicodedata
from collections.abc import Sequence

from capplan.support.words import listed

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))
CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def tidy(name: str) -> str:
    """Without stray spaces, line breaks or invisible marks."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.translate(_INVISIBLE))
    return " ".join(name.split())


@functools.lru_cache(maxsize=1 << 16)
def fold(name: str) -> str:
    """What two spellings of one name have in common."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold()


def fold_key(key: str) -> str:
    """As `fold`, for a key such as `mrf > large`."""
    return fold(key).replace(" >", ">").replace("> ", ">")


def keyword(heading: str) -> str:
    """`Fixed cost` and `fixed-cost` are both `fixed_cost`."""
    return fold(heading).replace(" ", "_").replace("-", "_")


def is_blank(text: str) -> bool:
    return fold(text) in ("", "none", "null", "~")


def quoted(text: object) -> str:
    """The user's text as a message shows it: short, and harmless to a terminal."""
    shown = CONTROL.sub("\ufffd", " ".join(str(text)[:200].split()))
    return f"'{shown[:57]}...'" if len(shown) > 60 else f"'{shown}'"


def some(items: Sequence[str], most: int = 4) -> str:
    """A list in words that, if longer than `most`, ends with how many more there are."""
    shown = items if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return listed(shown)
