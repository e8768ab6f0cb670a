"""The client of askwell, an ask/tell optimisation service for evaluations that take hours.

with Client("http://127.0.0.1:8000") as client:
    session = client.create_session("bowl", [Float("x", -5, 5)], budget=50)
    for trial in session:
        trial.tell(simulate(**trial.parameters))
    print(session.best())
"""

from ._async_client import AsyncClient
from ._async_session import AsyncSession
from ._async_trial import AsyncTrial
from ._batch import Batch
from ._client import Client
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
from ._flush_report import FlushReport
from ._import_report import ImportReport
from ._objective import Objective
from ._parameters import Choice, Fidelity, Float, Int, Order
from ._session import Session
from ._session_info import SessionInfo
from ._trial import Trial
from ._trial_record import TrialRecord
from ._version import __version__ as __version__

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
    "Fidelity",
    "Float",
    "FlushReport",
    "ImportReport",
    "Int",
    "InvalidInput",
    "NotFound",
    "Objective",
    "Order",
    "RetryTrial",
    "ServerError",
    "Session",
    "SessionInfo",
    "SessionPaused",
    "Trial",
    "TrialRecord",
    "Unavailable",
]
