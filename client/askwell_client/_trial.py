"""A trial that was handed out and can be told."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, SupportsFloat

from ._delivery.leases import Lease, find_lease
from ._delivery.telling import Teller
from ._json import Json
from ._results import Curves, Result, result_body
from ._trial_record import TrialRecord


@dataclass(frozen=True, kw_only=True, eq=False)
class Trial(TrialRecord):
    """A point to evaluate. While you keep this object untold, its lease is renewed."""

    _teller: Teller = field(repr=False)
    _session_uid: str | None = field(repr=False)
    _untold_point: Json = field(repr=False)

    def tell(
        self,
        value: Result | None = None,
        *,
        metrics: Mapping[str, SupportsFloat] | None = None,
        curves: Curves | None = None,
        failed: str | BaseException | None = None,
        retry: bool = False,
        parameters: Mapping[str, Any] | None = None,
        std_errors: Mapping[str, SupportsFloat] | None = None,
        metadata: Mapping[str, Any] | None = None,
    ) -> TrialRecord | None:
        """Report the result, as `Session.tell` does."""
        body = result_body(
            value,
            metrics=metrics,
            curves=curves,
            failed=failed,
            retry=retry,
            parameters=parameters,
            std_errors=std_errors,
            metadata=metadata,
        )
        return report(self, body, patient=True)


def lease_of(trial: Trial) -> Lease | None:
    """None once the trial is told."""
    return find_lease(trial._teller.api.connection.url, trial._session_uid, trial.id)


def report(trial: Trial, body: Json, *, patient: bool = False) -> TrialRecord | None:
    """Unless `patient`, without waiting for an absent server: for loops that flush again soon."""
    point = dict(trial._untold_point) or None
    record = trial._teller.tell(trial.id, body, trial._session_uid, patient=patient, point=point)
    trial._untold_point.clear()
    return record


def hand_back(trial: Trial, reason: str) -> None:
    if lease := lease_of(trial):
        lease.hand_back(reason)
