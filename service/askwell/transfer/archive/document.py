"""Writing a whole session as JSON, and reading such a file."""

import json
import re
from collections.abc import Callable
from typing import Any

from pydantic import BaseModel

from askwell import limits
from askwell.errors import InvalidError, MalformedError, validated
from askwell.problem.curves import as_lists, unpack
from askwell.problem.fields import shown
from askwell.problem.stored import read_definition
from askwell.sessions.transaction import Transaction
from askwell.transfer.archive import version1
from askwell.transfer.archive.version1 import SavedEvent, SavedSearch, checksum
from askwell.transfer.archive.version2 import (
    FORMAT,
    VERSION,
    Archive,
    SavedSession,
    SavedTrial,
    upgraded,
)
from askwell.transfer.json_input import parse_json

NESTING = limits.NESTING + 8  # what a request may nest lies a few levels down in here
_JSON_START = re.compile(rb'\s*(\{\s*["}]|\[\s*\{)')


def snapshot(transaction: Transaction, may_read: Callable[[str], bool]) -> dict[str, Any]:
    session, log, search = transaction.session, transaction.log, transaction.log.search()
    trials, definition = log.trials(), transaction.definition
    packed = log.curves([trial.number for trial in trials])
    return {
        "format": FORMAT,
        "version": VERSION,
        "session": _fields(
            SavedSession,
            session,
            definition=definition.model_dump(),
            created_as=read_definition(session.created_as).model_dump(),
            removed=[parameter.model_dump() for parameter in definition.removed],
        ),
        "trials": [
            _fields(SavedTrial, t, id=t.number, curves=as_lists(unpack(packed.get(t.number))))
            for t in trials
        ],
        "sources": [
            {
                "name": source.name,
                "definition": read_definition(source.definition).model_dump(),
                "results": json.loads(source.results),
                "curves": as_lists(unpack(source.curves)),
            }
            for source in log.sources()
            if may_read(source.name)
        ],
        "search": search and _fields(SavedSearch, search, sha256=checksum(search.state)),
        "generations": log.generations(),
        "events": [_fields(SavedEvent, event) for event in log.events()],
    }


def _fields(model: type[BaseModel], record: object, **others: Any) -> dict[str, Any]:
    """Not validated: whatever is stored, its owner must be able to get it out."""
    values = vars(record) | others
    return {name: values[name] for name in model.model_fields}


def write(document: dict[str, Any]) -> bytes:
    return f"{json.dumps(document, ensure_ascii=False, allow_nan=False)}\n".encode()


def is_json(data: bytes) -> bool:
    start = data[:1024].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")  # in any UTF
    return bool(_JSON_START.match(start))


def read(data: bytes) -> Archive:
    try:
        document = parse_json(data, NESTING)
    except MalformedError as error:
        raise damaged(str(error).removesuffix(". Check its quoting")) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InvalidError(
            f'this JSON lacks "format": "{FORMAT}", so it is no export of a session; '
            "import other results as CSV or xlsx"
        )
    _check_version(document.get("version"))
    try:
        write(document)
    except ValueError:
        raise damaged("it holds NaN or an infinite number") from None
    try:
        if document["version"] == 1:
            document = upgraded(validated(version1.Archive, document))
        return validated(Archive, document)
    except InvalidError as error:
        raise damaged(str(error)) from None


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise damaged(f"its version is {shown(version)}")
    if version > VERSION:
        raise InvalidError(
            f"the export has version {shown(version)}, from a newer askwell, and this one reads up "
            f"to version {VERSION}; upgrade this server, or import the CSV export"
        )


def damaged(fault: str) -> InvalidError:
    return InvalidError(f"the export is damaged: {fault}. Export the session again")
