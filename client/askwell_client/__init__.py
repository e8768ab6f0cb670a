"""The client of askwell, an ask/tell optimisation service for evaluations that take hours.

with Client("http://127.0.0.1:8000") as client:
    session = client.create_session("bowl", [Float("x", -5, 5)], budget=50)
    for trial in session:
        trial.tell(simulate(**trial.parameters))
    print(session.best())
"""

from ._async import AsyncClient, AsyncSession, AsyncTrial
from ._client import Client
from ._courier import FlushReport
from ._definition import Choice, Float, Int, Objective
from ._errors import (
    AccessDenied,
    AskwellError,
    Conflict,
    InvalidInput,
    NotFound,
    RetryTrial,
    ServerError,
    SessionPaused,
    Unavailable,
)
from ._link import Trial
from ._records import Batch, ImportReport, SessionInfo, TrialRecord
from ._session import Session

__version__ = "1.0.0"

__all__ = [
    "AccessDenied",
    "AskwellError",
    "AsyncClient",
    "AsyncSession",
    "AsyncTrial",
    "Batch",
    "Choice",
    "Client",
    "Conflict",
    "Float",
    "FlushReport",
    "ImportReport",
    "Int",
    "InvalidInput",
    "NotFound",
    "Objective",
    "RetryTrial",
    "ServerError",
    "Session",
    "SessionInfo",
    "SessionPaused",
    "Trial",
    "TrialRecord",
    "Unavailable",
]
