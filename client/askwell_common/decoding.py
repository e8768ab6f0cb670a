"""From a file's bytes to its text."""

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from askwell_common.errors import TableError, shown

SAVE_AS = "save the table as CSV or xlsx"
NAME_THE_ENCODING = (
    "save the file as CSV UTF-8, or set the option encoding (such as cp1252, cp932 or cp1251)"
)

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or a workbook with a password",
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x89HDF": "an HDF5 file",
    b"\x93NUMPY": "a NumPy array",
    b"MATLAB 5.0 MAT": "a MATLAB .mat file",
    b"MATLAB 7.3 MAT": "a MATLAB .mat file",
    b"PAR1\x15": "a Parquet file",
    b"SQLite format 3\0": "a SQLite database (a backup is for askwell-server restore)",
    b"<?xml": "an XML document",
}
_BYTE_ORDER_MARKS = {  # UTF-32 first, since its mark begins like that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Python has other codecs too, such as punycode and zlib, in which no table is saved.
_CHARACTER_SETS = re.compile(r"utf-(8|16|32)|ascii|cp\d|iso|shift_jis|euc|gb|big5|koi8|mac-|tis")
_CODE_PAGES = {"cp1252": "Windows-1252", "cp932": "Shift-JIS"}

_BEYOND_ASCII = re.compile(r"[^\0-\x7f]+")
_WESTERN = re.compile(r"[„“‘«¿¡\xa0]?[À-ÿŒœŠšŽž]{1,3}[”“’»…\xa0]?|[€…„“”‘’•–—™\xa0-¿×]{1,2}")
_KANA_OR_SYMBOL = re.compile(r"[\u0391-\u03c9\u2010-\u30ff\uff01-\uff5e°±×]")
_KANJI_IN_A_LATIN_WORD = re.compile(r"[a-z][\u4e00-\u9fff](?![^\0-\x7f])")
_LAST_COMMON_KANJI = b"\x98\x72"  # of JIS level 1; other code pages mostly land beyond it
_SAMPLE = 200_000


@dataclass(frozen=True)
class Decoded:
    text: str
    code_page: str | None = None
    """Set if nothing but its look speaks for this reading."""
    doubtful: bool = False
    """Only its ASCII can be trusted."""


def decode(data: bytes, encoding: str | None = None, vocabulary: Iterable[str] = ()) -> Decoded:
    """`vocabulary` is what the text is expected to hold, and may prove a code page."""
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise TableError(f"the file is {kind}; {SAVE_AS}")
    named = None if encoding is None else _codec(encoding)
    if codec := _marked(data) or named or _unmarked_utf16(data):
        return Decoded(_text(_decode_as(data, codec)))
    try:
        return Decoded(_text(data.decode()))
    except UnicodeDecodeError:
        return _decode_code_page(data, vocabulary)


def _codec(encoding: str) -> str:
    with suppress(LookupError, ValueError):
        name = codecs.lookup(encoding.lower().replace("windows-", "cp")).name
        if _CHARACTER_SETS.match(name):
            return "cp932" if name == "shift_jis" else name  # what Windows means by it
    raise TableError(
        f"encoding: {shown(encoding)} is unknown; use one such as utf-8, cp1252, cp932 or cp1251"
    )


def _marked(data: bytes) -> str | None:
    return next((codec for mark, codec in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and delimiters have a zero byte in UTF-16, always on the same side."""
    even, odd = data[0:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(even, odd) <= max(min(len(data), _SAMPLE) / 10, 5 * min(even, odd)):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_as(data: bytes, codec: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(codec, "replace").count("\n") + 1
        raise TableError(f"line {line} is not valid {codec}; {NAME_THE_ENCODING}") from None


def _text(text: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise TableError(f"the file is binary or damaged: line {line} has a zero byte; {SAVE_AS}")
    return text


def _decode_code_page(data: bytes, vocabulary: Iterable[str]) -> Decoded:
    readings = {}
    for codec in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[codec] = _text(data.decode(codec))
    known = _words_beyond_ascii(vocabulary)
    proved = [text for text in readings.values() if known & _words_beyond_ascii([text[:_SAMPLE]])]
    if len(proved) == 1:
        return Decoded(proved[0])
    looks_right = {"cp1252": _looks_western, "cp932": _looks_japanese}
    likely = [codec for codec, text in readings.items() if looks_right[codec](text)]
    if len(likely) == 1:
        return Decoded(readings[likely[0]], _CODE_PAGES[likely[0]])
    return Decoded(_text(data.decode("ascii", "replace")), doubtful=True)


def _words_beyond_ascii(texts: Iterable[str]) -> set[str]:
    return {word.lower() for text in texts for word in _BEYOND_ASCII.findall(text)}


def _looks_western(text: str) -> bool:
    """Accents and symbols come in ones and twos. Other scripts would give long runs of them."""
    return all(_WESTERN.fullmatch(run[0]) for run in _BEYOND_ASCII.finditer(text))


def _looks_japanese(text: str) -> bool:
    """Mostly kana and common kanji. Western text would give rare ones, amid Latin letters."""
    sample = "".join(_BEYOND_ASCII.findall(text))[:_SAMPLE]
    common = sum(
        bool(_KANA_OR_SYMBOL.match(c)) or b"\x88" < c.encode("cp932") <= _LAST_COMMON_KANJI
        for c in sample
    )
    return common - len(_KANJI_IN_A_LATIN_WORD.findall(text)) >= 0.7 * len(sample)
