"""The lines of files that may run to gigabytes, in any encoding."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

Line = tuple[int, str]
"""Its number from 1, and its text. Only a last line that was never ended lacks the newline."""

_BLOCK = 1 << 20
_COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_LINE_END = re.compile(r"\r{1,2}\n|\r(?!\r?\Z)")
_TO_LAST_SPACE = re.compile(r".*\s", re.DOTALL)
_AS_LATIN = "askwell-latin"


def _as_latin(error: UnicodeError) -> tuple[str, int]:
    """Digits are the same in every code page, and Latin-1 keeps the µ and ° of most."""
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("latin-1"), error.end


codecs.register_error(_AS_LATIN, _as_latin)


def lines_of(path: Path, first: int = 1, offset: int = 0) -> Iterator[Line]:
    for number, block in _blocks(path, offset):
        if number + block.count("\n") >= first:
            yield from (line for line in _lines(number, block) if line[0] >= first)


def matching_lines(path: Path, pattern: re.Pattern[str], offset: int = 0) -> Iterator[Line]:
    """Those after `offset` bytes. Most blocks hold no match, and are passed over whole."""
    needs_lines = re.search(r"\\[AZ]|\(\?<?!", pattern.pattern)
    in_block = re.compile("" if needs_lines else pattern.pattern, pattern.flags | re.MULTILINE)
    for number, block in _blocks(path, offset):
        if in_block.search(block):
            yield from (line for line in _lines(number, block) if pattern.search(line[1]))


def encoding_of(start: bytes) -> str:
    """From a file's first four bytes."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    zeros = [position for position, byte in enumerate(start[:4]) if byte == 0]
    return "utf-16-le" if zeros == [1, 3] else "utf-16-be" if zeros == [0, 2] else "utf-8-sig"


def _blocks(path: Path, offset: int = 0) -> Iterator[Line]:
    """Whole lines, and the number of the first. An endless line is cut between two words."""
    with path.open("rb") as raw:
        raw.seek(offset)
        encoding = encoding_of(raw.peek(4)[:4])
        number, rest = 1, ""
        with io.TextIOWrapper(raw, encoding, _AS_LATIN, newline="") as file:
            while block := file.read(_BLOCK):
                block = _with_plain_ends(rest + block)
                end = block.rfind("\n") + 1
                if not end and len(block) > _BLOCK:
                    end = words.end() if (words := _TO_LAST_SPACE.match(block)) else len(block)
                block, rest = block[:end], block[end:]
                yield number, _COLOURS.sub("", block)
                number += block.count("\n")
        yield number, _COLOURS.sub("", re.sub(r"\r+", "\n", rest)).rstrip("\x1a\0")


def _with_plain_ends(text: str) -> str:
    """Windows doubles many a file's carriage returns. One at the very end may await its newline."""
    return _LINE_END.sub("\n", text.replace("\r\n", "\n")) if "\r" in text else text


def _lines(first: int, block: str) -> Iterator[Line]:
    return enumerate(io.StringIO(block, newline="\n"), first)
