"""Names that differ only in how their accents are typed: macOS types one apart from its letter."""

import unicodedata
from collections.abc import Collection


def composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def spelled_as(name: str, known: Collection[str]) -> str:
    """The known name that is meant, or else `name`."""
    if name in known or name.isascii():
        return name
    return next((one for one in known if composed(one) == composed(name)), name)
