"""Input decks and arguments with placeholders in them."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from .._errors import InvalidInput
from .placeholders import Placeholder, parse_placeholder, split_format
from .variables import Scope

_BRACES = re.compile(r'\{\{(?:(?P<literal>"\{\{")|(?P<inside>[^{}\r\n]*))\}\}')
_HALF_OPEN = re.compile(r"(?<!\{)\{(?P<a>[^{}\r\n]+)\}\}|\{\{(?P<b>[^{}\r\n]+)\}(?!\})")
OPENING = re.compile(r"for\s+(?P<alias>[^\W\d]\w*)\s+in\s+(?P<order>.+)|if\s+(?P<present>.+)")
CLOSING = re.compile(r"end\s+(for|if)")


class _Tag(NamedTuple):
    """What stands between two pairs of braces, before it is understood."""

    inside: str
    where: str


class _IfPresent(NamedTuple):
    parameter: str
    parts: "list[_Part]"


_Part = str | Placeholder | _IfPresent


class Template:
    """Text with placeholders. One that names nothing in `scope` is an error."""

    def __init__(self, text: str, scope: Scope, source: str) -> None:
        tokens: list[str | _Tag] = []
        for number, line in enumerate(re.split(r"(?<=\n)", text), start=1):
            tokens += _tokens(line, scope, f"{source}, line {number}" if "\n" in text else source)
        self._parts = _parts(iter(tokens), scope)
        self.placeholders = self.placeholders_at(None)

    def placeholders_at(self, values: Mapping[str, Any] | None) -> list[Placeholder]:
        """Those that are written for `values`; for None, all."""
        return [part for part in _written(self._parts, values) if isinstance(part, Placeholder)]

    def render(self, values: Mapping[str, Any]) -> str:
        parts = _written(self._parts, values)
        return "".join(part if isinstance(part, str) else part.fill(values) for part in parts)


def _tokens(line: str, scope: Scope, where: str) -> Iterator[str | _Tag]:
    for match in _HALF_OPEN.finditer(line):
        is_shell_variable = line[: match.start()].endswith("$")
        name = (match["a"] or match["b"]).partition(":")[0]
        if (name in scope.known or (match["b"] or "")[:1] == "=") and not is_shell_variable:
            raise InvalidInput(f"{where}: {match[0]} lacks a brace: write two on each side")
    # A block's own line leaves nothing behind: many decks forbid a blank line.
    alone = _BRACES.fullmatch(line.strip())
    if alone and _block_word(alone["inside"] or "", scope):
        line = line.strip()
    position = 0
    for match in _BRACES.finditer(line):
        yield line[position : match.start()]
        yield "{{" if match["literal"] else _Tag(match["inside"], where)
        position = match.end()
    yield line[position:]


def _block_word(inside: str, scope: Scope) -> str | None:
    """`for`, `if` or `end`, unless the session has a name of that spelling."""
    text = inside.strip()
    is_block = OPENING.fullmatch(text) or CLOSING.fullmatch(text)
    return text.split()[0] if is_block and split_format(text)[0] not in scope.known else None


def _parts(tokens: Iterator[str | _Tag], scope: Scope) -> list[_Part]:
    parts: list[_Part] = []
    for token in tokens:
        if isinstance(token, str):
            parts.append(token)
        elif _block_word(token.inside, scope):
            parts += _block(token, tokens, scope)
        else:
            placeholder = parse_placeholder(token.inside, scope, token.where)
            parts.append(placeholder or f"{{{{{token.inside}}}}}")
    return parts


def _block(tag: _Tag, tokens: Iterator[str | _Tag], scope: Scope) -> list[_Part]:
    """An order has a fixed number of items, so its block is repeated here, once and for all."""
    shown = f"{tag.where}: {{{{{tag.inside}}}}}"
    if not (opening := OPENING.fullmatch(tag.inside.strip())):
        raise InvalidInput(f"{shown} closes no block")
    body = _body(tokens, "if" if opening["present"] else "for", shown, scope)
    name = scope.known.get(opening["present"] or opening["order"], "")
    if opening["present"]:
        if name not in scope.names:
            raise InvalidInput(
                f"{shown} must name one parameter; its lines are written if it exists"
            )
        return [_IfPresent(name, _parts(iter(body), scope.with_present([name])))]
    if name not in scope.orders:
        raise InvalidInput(f"{shown} must name a parameter of the type order")
    if opening["alias"] in scope.known:
        raise InvalidInput(f"{shown}: {opening['alias']} is taken; call the item something else")
    positions = range(1, scope.orders[name] + 1)
    scopes = (scope.at_position(opening["alias"], name, position) for position in positions)
    return [part for inner in scopes for part in _parts(iter(body), inner)]


def _body(tokens: Iterator[str | _Tag], word: str, shown: str, scope: Scope) -> list[str | _Tag]:
    body: list[str | _Tag] = []
    depth = 1
    for token in tokens:
        if isinstance(token, _Tag) and (found := _block_word(token.inside, scope)):
            depth += -1 if found == "end" else 1
            if depth == 0 and token.inside.split()[1] == word:
                return body
            if depth == 0:
                break
        body.append(token)
    raise InvalidInput(f"{shown} lacks its {{{{end {word}}}}}")


def _written(parts: list[_Part], values: Mapping[str, Any] | None) -> Iterator[str | Placeholder]:
    for part in parts:
        if not isinstance(part, _IfPresent):
            yield part
        elif values is None or part.parameter in values:
            yield from _written(part.parts, values)


def between_braces(text: str) -> list[str]:
    return [match["inside"] for match in _BRACES.finditer(text) if match["inside"]]
