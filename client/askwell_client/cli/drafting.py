"""`askwell init`: a session file to start from, drafted from decks if there are any."""

import json
import os
import re
import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path

from .._errors import InvalidInput
from .._solver.settings import TEMPLATE_SUFFIXES
from .._text import printable
from .arguments import Arguments, Declare

_INCLUDES = re.compile(
    r"""^[ \t]*(?:\*include\s*,\s*input\s*=|[.#]?include\s|\.inc\s|\.lib\s)\s*["']?([^\s"',]+)""",
    re.IGNORECASE | re.MULTILINE,
)
# By a deck's suffix, in the order in which they would run.
_STEPS = {
    ".fbd": ["cgx", "-bg", "{name}"],
    ".fbl": ["cgx", "-bg", "{name}"],
    ".geo": ["gmsh", "-3", "{name}"],
    ".inp": ["ccx", "{stem}"],
    ".cir": ["ngspice", "-b", "{name}"],
    ".sp": ["ngspice", "-b", "{name}"],
    ".py": ["python3", "{name}"],
    ".sh": ["sh", "{name}"],
    ".m": ["octave", "{name}"],
}
_CALCULIX_READERS = """\
result = {file = DAT, after = "displacements", column = "sqrt(c2**2 + c3**2 + c4**2)", take = "max"}
# volume = {file = DAT, after = "total volume", column = 1}
"""
_OTHER_READERS = """\
# A line such as `result = 0.42` in the solver's output needs no entry here. Otherwise:
# result = {file = "out.txt", after = "a table's heading", column = 2, take = "max"}
# result = {pattern = 'Max stress:\\s*(\\S+)'}
"""


def declare_commands(declare: Declare) -> None:
    option = declare("init", init, session=False, server=False).add_argument
    option("name", nargs="?", metavar="NAME", help="the session, or its file")
    option(
        "--from",
        dest="decks",
        type=Path,
        action="extend",
        nargs="+",
        default=[],
        metavar="DECK",
        help="draft it from the placeholders in these input decks",
    )


def init(arguments: Arguments) -> None:
    """Write a commented session file to start from."""
    decks: list[Path] = arguments.decks
    if (
        decks[1:]
        and not (arguments.name or decks[-1].exists())
        and decks[-1].suffix in ("", ".toml")
    ):
        arguments.name = decks.pop()  # the name may also come after the decks
    path = Path(arguments.name or (_as_run(decks[-1]).stem if decks else "session"))
    if path.suffix.lower() != ".toml":
        path = Path(f"{path}.toml")
    if path.exists():
        raise InvalidInput(f"{path} exists already: edit it, or choose another name")
    command = f"askwell {'check' if decks else 'create'} {shlex.quote(str(path))}"
    text = _draft(path, decks) if decks else _example("session.toml", path)
    path.write_text(text, encoding="utf-8")
    task = "Set each range and the result to read" if decks else "Edit it"
    print(printable(f"Wrote {path}. {task}, then run: {command}"))


def _example(resource: str, path: Path) -> str:
    text = Path(__file__).with_name(resource).read_text(encoding="utf-8")
    return text.replace('"{name}"', _toml(path.stem)).replace("{file}", printable(path.name))


def _draft(path: Path, decks: Sequence[Path]) -> str:
    from .._solver.template_files import read_template
    from .deck_parameters import kinds_in, parameter_block

    texts = {deck: read_template(deck)[0] for deck in decks}
    unread = list(decks)
    while unread:  # an included file may hold placeholders, and include others
        deck = unread.pop(0)
        for included in (deck.parent / name for name in _INCLUDES.findall(texts[deck])):
            if included not in texts and included.is_file():
                texts[included] = read_template(included)[0]
                unread.append(included)
    kinds = {deck: kinds_in(text, deck) for deck, text in texts.items()}
    templates = [deck for deck in texts if kinds[deck]]
    copies = _copies(decks, texts, templates)
    if not templates:
        raise InvalidInput(
            f"{decks[0]} has no placeholder: put one such as {{{{thickness}}}} in place of each "
            "value that askwell may change"
        )
    parameters = {name: kind for found in kinds.values() for name, kind in found.items()}
    steps = _steps([_as_run(deck) for deck in decks], "\n".join(texts.values()))
    is_calculix = steps[-1][0] == "ccx"
    dat = _toml(f"{steps[-1][-1]}.dat")
    parts = {
        "parameters": "\n".join(parameter_block(name, kind) for name, kind in parameters.items()),
        "templates": _toml([_from(path.parent, deck) for deck in templates]),
        "copy": _toml([_from(path.parent, deck) for deck in copies]),
        "steps": _toml(steps),
        "readers": _CALCULIX_READERS.replace("DAT", dat) if is_calculix else _OTHER_READERS,
    }
    return re.sub(r"<(\w+)>", lambda key: parts[key[1]].rstrip(), _example("draft.toml", path))


def _copies(decks: Sequence[Path], files: Iterable[Path], templates: Sequence[Path]) -> list[Path]:
    """A file that is included from a subfolder is found only if that folder is copied."""
    homes, copies = {deck.parent for deck in decks}, []
    for file in files:
        top = next((one for one in [file, *file.parents] if one.parent in homes), file)
        if top != file and top.name != "..":
            copies.append(top)
        elif file not in templates:
            copies.append(file)
    return list(dict.fromkeys(copies))


def _steps(decks: Sequence[Path], all_text: str) -> list[list[str]]:
    is_keyword_deck = re.search(r"(?im)^\*step", all_text)  # many programs call their input .inp
    steps = [
        [word.format(name=deck.name, stem=deck.stem) for word in words]
        for suffix, words in _STEPS.items()
        for deck in decks
        if deck.suffix.lower() == suffix and (suffix != ".inp" or is_keyword_deck)
    ]
    return steps or [["your-solver", decks[-1].name]]


def _as_run(deck: Path) -> Path:
    return deck.with_suffix("") if deck.suffix in TEMPLATE_SUFFIXES else deck


def _from(folder: Path, file: Path) -> str:
    return Path(os.path.relpath(file, folder)).as_posix()


def _toml(value: object) -> str:
    """JSON's text and lists are TOML's too."""
    return json.dumps(value, ensure_ascii=False)
