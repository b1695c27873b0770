"""Rows that are counted, though their labels say that they may not be waste brought in."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress

from capplan.case.text import fold, quoted, some
from capplan.methods.fit.result import Note
from capplan.support.arrays import Flags

_NO_WEIGHT = re.compile(
    r"^(?:total )?(?:population|inhabitants)\b|\b(?:number|no\.) of\b|\(%\)|^%|\bchange$"
    r"|(?:\bper |/)(?:capita|person|head|household|inhabitant)|\b(?:recycling|diversion) rate"
)
_DIRECTIONS = (
    *(("in", "out"), ("inbound", "outbound"), ("incoming", "outgoing"), ("inward", "outward")),
    *(("eingang", "ausgang"), ("entrée", "sortie"), ("entrada", "salida")),
)


def label_doubts(labels: Sequence[Sequence[str]], named: int, counted: Flags) -> Iterator[Note]:
    """The first `named` columns name the source, so their rows are not added to one another."""
    for column, texts in enumerate(labels):
        found = {fold(text): text for text in set(compress(texts, counted))}
        if strange := [quoted(found[text]) for text in sorted(found) if _NO_WEIGHT.search(text)]:
            message = (
                f"Counted the rows called {some(strange)}. If they are no weights, delete them."
            )
            yield Note(None, "doubt", message)
        for inward, outward in _DIRECTIONS if column >= named else ():
            if inward in found and outward in found:
                message = (
                    f"Added the rows marked {quoted(found[outward])} to those marked "
                    f"{quoted(found[inward])}. If they are waste leaving the site, delete them."
                )
                yield Note(None, "doubt", message)
