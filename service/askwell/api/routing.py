"""What all routes under /v1 share."""

from typing import Annotated

from fastapi import APIRouter, Path, Query
from pydantic import AfterValidator

from askwell import limits
from askwell.api.bodies import JsonRoute
from askwell.api.errors import DOCUMENTED
from askwell.api.queues import QUEUED

SessionName = Annotated[str, Path(examples=["fillet-weld"])]
TrialId = Annotated[int, Path(alias="id", examples=[1])]
After = Annotated[int, Query(ge=0, lt=2**31, description="The `next` of the page before.")]
Limit = Annotated[
    int,
    Query(ge=1, description=f"A page holds {limits.PAGE} at most."),
    AfterValidator(lambda limit: min(limit, limits.PAGE)),
]


def router_for(tag: str) -> APIRouter:
    return APIRouter(
        prefix="/v1", tags=[tag], route_class=JsonRoute, responses=DOCUMENTED, dependencies=[QUEUED]
    )
