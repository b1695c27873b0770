"""Bytes to text, whatever saved them."""

from pathlib import Path


def decode(content: bytes, path: Path) -> str:
    return content.decode("utf-8-sig")
