"""`Trial`, for asyncio."""

import dataclasses

from ._awaiting import threaded
from ._json import known_fields
from ._trial import Trial
from ._trial_record import TrialRecord


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class AsyncTrial(TrialRecord):
    """A `Trial` whose `tell` is awaited."""

    _blocking: Trial = dataclasses.field(repr=False)

    tell = threaded(Trial.tell)


def async_trial(trial: Trial) -> AsyncTrial:
    return AsyncTrial(**known_fields(TrialRecord, trial.raw), _info=trial._info, _blocking=trial)
