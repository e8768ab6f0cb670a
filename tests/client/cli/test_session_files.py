import json
from pathlib import Path

import pytest

from askwell_client import InvalidInput
from askwell_client.cli.session_files import read_definition

DEFINITION = {"name": "weld", "parameters": [{"name": "t", "unit": "°C"}]}
TOML = 'name = "weld"\n[[parameters]]\nname = "t"\nunit = "°C"\n'


def read(text, encoding="utf-8"):
    Path("session.txt").write_bytes(text.encode(encoding))
    return read_definition(Path("session.txt"))


@pytest.mark.parametrize("text", [TOML, json.dumps(DEFINITION, indent=1, ensure_ascii=False)])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_any_unicode_encoding_and_line_end_is_read(text, encoding, line_end):
    assert read(text.replace("\n", line_end), encoding) == DEFINITION


def test_a_legacy_code_page_passes_in_comments_and_is_never_guessed_in_values():
    assert read('name = "a#b" # 溶接\n', "shift_jis") == {"name": "a#b"}
    with pytest.raises(InvalidInput, match=r"line 4.*save the file as UTF-8"):
        read(TOML, "cp1252")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("budget = 5\nname = “weld”", "line 2.*plain quotes"),
        ("low = 0,5", "decimals with a point"),
        ("noisy = True", "small letters"),
        (TOML + "budget = 50", "budget stands in one of the parameters"),
        ('{"name": "a",\n}', "not valid JSON.*line"),
        ('{"budget": 5, "budget": 6}', "given twice"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(text, message):
    with pytest.raises(InvalidInput, match=message):
        read(text)
