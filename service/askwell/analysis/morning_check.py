"""The outlook and the warnings of a session, as the API gives them."""

import time

from pydantic import BaseModel, Field

from askwell.analysis.summary import summary_of
from askwell.analysis.warnings import warnings_of
from askwell.sessions import lifecycle
from askwell.sessions.service import Service


class MorningCheck(BaseModel):
    verdict: str
    evidence: str
    advice: str
    improving: bool
    warnings: list[str] = Field(description="What needs a person's attention.")


def morning_check(service: Service, name: str) -> MorningCheck:
    summary = summary_of(service, lifecycle.get(service, name))
    return MorningCheck(**vars(summary.outlook), warnings=warnings_of(summary, time.time()))
