"""Bytes to text, whatever saved them."""

import codecs
import locale
import re
import unicodedata
from itertools import islice, pairwise
from pathlib import Path

from capplan.case.limits import refusal
from capplan.case.text import quoted
from capplan.errors import Fault

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# The likeliest first.
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp949": "Korean",
    "cp936": "Simplified Chinese",
    "cp932": "Japanese",
    "cp950": "Traditional Chinese",
    "mac_roman": "Mac Western",
}
# The narrower sets that hold the everyday characters of two of them.
_EVERYDAY = {"cp949": "euc_kr", "cp936": "gb2312"}
_STRAY = re.compile("[\udc80-\udcff]")
_SAVE_AGAIN = "Save it as UTF-8 (in a spreadsheet: CSV UTF-8)."


def decode(content: bytes, path: Path) -> tuple[str, list[Fault]]:
    """The text with \\n line ends, and a warning if its code page had to be guessed."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    start = content[:2000]
    if not encoding and start.count(0) > len(start) / 8:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    warnings = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = content[: error.start].decode(encoding, "replace").count("\n") + 1
            message = f"This is not {encoding.upper()} text, as the file's start is. {_SAVE_AGAIN}"
            raise refusal(f"{path}, line {line}", message) from None
        text, doubt = _patched(content, path) or _guess(content, path)
        warnings.append(doubt)
    # Old programs end a file with Ctrl-Z or padding.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise refusal(path, f"This is not a text file. {_SAVE_AGAIN}")
    return text.replace("\r\n", "\n").replace("\r", "\n"), warnings


def _patched(content: bytes, path: Path) -> tuple[str, Fault] | None:
    """UTF-8 with a few letters pasted in from a Western code page, if that is what this is."""
    text = content.decode("utf-8", "surrogateescape")
    strays = _STRAY.findall(text)
    if len(text) - len(text.encode("ascii", "ignore")) <= 2 * len(strays):
        return None
    line = text.count("\n", 0, text.index(strays[0])) + 1
    message = "A letter here is not UTF-8, as the rest is. If it looks wrong, type it again."
    text = _STRAY.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), text)
    return text, Fault(f"{path}, line {line}", message)


def _guess(content: bytes, path: Path) -> tuple[str, Fault]:
    """A code page is not marked, so take the one whose words look least odd."""
    lines = (line[:500] for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, 200))
    own = locale.getencoding()  # on Windows, what the spreadsheet here saves; it settles a tie
    for page in sorted(_CODE_PAGES, key=lambda page: (_oddness(sample, page), page != own)):
        try:
            text = content.decode(page)
        except UnicodeDecodeError:
            continue
        break  # mac_roman reads any bytes
    found = re.search(r"\w{0,30}[^\x00-\x7f]\w{0,30}", sample.decode(page, "replace"))
    message = (
        f"The file is not UTF-8, so it was read as {_CODE_PAGES[page]} text, with words like "
        f"{quoted(found[0] if found else '')}. If they look wrong: {_SAVE_AGAIN}"
    )
    return text, Fault(str(path), message)


def _oddness(sample: bytes, page: str) -> int:
    text = sample.decode(_EVERYDAY.get(page, page), "replace")
    odd = 3 * text.count("\ufffd") + len(re.findall("[\uff61-\uff9f]|[À-ɏ]{3}", text))
    odd -= len(re.findall(r"\bm[²³](?!\w)", text))  # a unit, where the sign belongs
    if page == "cp949":
        odd += len(re.findall("[\u3040-\u30ff\u4e00-\u9fff\uf900-\ufaff]", text))
    for pair in pairwise(text):
        first, second = pair
        if first.isascii() and second.isascii():
            continue
        if first.isalpha() and second.isalpha():
            scripts = {unicodedata.name(each, "")[:3] for each in pair}
            odd += len(scripts) > 1 and not scripts <= {"CJK", "HIR", "KAT"}
            odd += first.islower() and second.isupper()
        elif not any(each.isspace() or each.isdecimal() for each in pair):
            signs = [each for each in pair if not (each.isascii() or each.isalpha())]
            letters = first.isalpha() or second.isalpha()
            odd += (letters or len(signs) == 2) and any(each not in "’‘“”„–—«»·" for each in signs)
    return odd
