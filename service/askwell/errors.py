"""What a use case can refuse. Each message names the cause and the remedy."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from askwell.problem.fields import shown

Model = TypeVar("Model", bound=BaseModel)


class RefusalError(Exception):
    def __init__(self, message: str, **extra: Any) -> None:
        """`extra` is JSON that goes to the caller beside the message."""
        super().__init__(message)
        self.extra = extra


class MalformedError(RefusalError): ...


class InvalidError(RefusalError): ...


class TooLargeError(RefusalError): ...


class NotFoundError(RefusalError): ...


class ConflictError(RefusalError): ...


class UnauthenticatedError(RefusalError): ...


class ForbiddenError(RefusalError): ...


class BusyError(RefusalError):
    """Nothing was written, and the same request may succeed later."""


def validated(model: type[Model], data: object, within: str = "") -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InvalidError(describe(error.errors(), within)) from None


def describe(faults: Sequence[Mapping[str, Any]], within: str = "") -> str:
    """Pydantic's findings as one line."""
    lines = list(dict.fromkeys(_describe(fault, within) for fault in faults[:10]))
    return "; ".join(lines) + (f"; and {len(faults) - 10} more" if len(faults) > 10 else "")


def _describe(fault: Mapping[str, Any], within: str) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step[:80]}" for step in fault["loc"])
    field = (within + "".join(steps)).removeprefix(".").removesuffix(".[key]")
    if fault["type"] == "missing":
        return f"{field or 'the JSON body'} is missing; it is required"
    if fault["type"] == "value_error":
        message = fault["msg"].removeprefix("Value error, ")
    elif fault["type"] in ("model_type", "model_attributes_type", "dict_type"):
        message = f"should be a JSON object, but got {shown(fault['input'])}"
    else:
        message = f"{fault['msg'].removeprefix('Input ')}, but got {shown(fault['input'])}"
        field = field or "the body"
    return f"{field}: {message}" if field else str(message)
