"""The outlook and the warnings of a session, as the API gives them."""

import time

from pydantic import BaseModel, Field

from askwell.analysis.outlook import outlook_of
from askwell.analysis.snapshot import Snapshot
from askwell.analysis.summary import Summary
from askwell.analysis.warnings import warnings_of
from askwell.sessions.service import Service


class MorningCheck(BaseModel):
    verdict: str
    evidence: str
    advice: str
    improving: bool
    remaining_gain: float | None = Field(description="Unlikely to be exceeded. Null if unknown.")
    warnings: list[str] = Field(description="What needs a person's attention.")


def morning_check(service: Service, snapshot: Snapshot, trend_only: bool) -> MorningCheck:
    summary = Summary.of(snapshot)
    outlook = summary.outlook if trend_only else outlook_of(service, snapshot)
    return MorningCheck(**vars(outlook), warnings=warnings_of(summary, time.time()))
