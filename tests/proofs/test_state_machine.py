"""Any sequence of operations keeps a session's promises. ASKWELL_EXAMPLES searches longer."""

import os
from collections import Counter
from contextlib import closing

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from askwell.analysis.best import best as best_of_session
from askwell.errors import ConflictError
from askwell.problem.definition import Definition
from askwell.sessions import (
    adding,
    asking,
    editing,
    lifecycle,
    listing,
    retracting,
    telling,
)
from askwell.sessions.reports import Report
from askwell.sessions.service import Service
from tests.support.api import definition

algorithms = st.sampled_from(["jade-sigmoid", "multide", "code", "ode", "sobol", "auto"])
picks = st.integers(0, 99)
values = st.sampled_from([0.0, 1.5, -2.0, 1e30])
has_trials = precondition(lambda machine: machine.trials)


def grid(high):
    return [
        {"name": "n", "type": "int", "low": 0, "high": high},
        {"name": "c", "choices": ["a", "b"]},
    ]


class Sessions(RuleBasedStateMachine):
    def __init__(self, service):
        super().__init__()
        self.service = service
        self.results = {}  # what was acknowledged and not retracted, by trial
        self.handed_out = {}  # by key

    def do(self, use_case, *arguments):
        return use_case(self.service, self.name, *arguments, "test")

    @property
    def trials(self):
        return listing.trials(self.service, self.name).trials

    @property
    def session(self):
        return lifecycle.get(self.service, self.name)

    def pick(self, pick):
        trials = self.trials
        return trials[-1 - pick % len(trials)]

    @initialize(algorithm=algorithms, budget=st.integers(1, 20))
    def create(self, algorithm, budget):
        sent = definition(parameters=grid(5), algorithm=algorithm, budget=budget, max_failures=3)
        self.name = lifecycle.create(self.service, Definition(**sent), "test")[0].name

    @rule(count=st.integers(1, 5), key=st.integers(0, 30).map(str))
    def ask(self, count, key):
        before, earlier = self.session, self.trials
        answer = self.do(asking.ask, asking.Ask(count=count, key=key))
        numbers = [trial.id for trial in answer.trials]
        if key in self.handed_out:
            assert (numbers, self.session.spent) == (self.handed_out[key], before.spent)
            return
        tried = [trial.parameters for trial in earlier if trial.state != "retracted"]
        high = before.parameters[0].high
        if answer.status == "exhausted":
            assert all({"n": n, "c": c} in tried for n in range(high + 1) for c in "ab")
        elif answer.status != "ok":
            assert before.paused if answer.status == "paused" else before.spent >= before.budget
        else:
            assert not before.paused
            assert 1 <= len(numbers) <= count
            assert self.session.spent == before.spent + len(numbers) <= before.budget
            assert not set(numbers) & {n for batch in self.handed_out.values() for n in batch}
            self.handed_out[key] = numbers
        for trial in answer.trials:
            assert trial.in_bounds
            assert trial.origin in ("retry", "queued") or trial.parameters not in tried
            tried.append(trial.parameters)

    @has_trials
    @rule(pick=picks, value=values)
    def tell(self, pick, value):
        trial = self.pick(pick)
        try:
            told = self.do(telling.tell, trial.id, Report(value=value))
        except ConflictError:
            assert trial.state == "failed" or self.results[trial.id] != value
            return
        if told.state == "retracted":
            assert trial.metrics == {"value": value}
        else:
            assert self.results.setdefault(trial.id, value) == value

    @has_trials
    @rule(pick=picks, retry=st.booleans())
    def fail(self, pick, retry):
        trial = self.pick(pick)
        try:
            self.do(telling.tell, trial.id, Report(failed="no", retry=retry))
        except ConflictError:
            assert trial.state in ("completed", "failed")

    @has_trials
    @rule(pick=picks)
    def retract(self, pick):
        trial = self.do(retracting.retract, self.pick(pick).id, retracting.Retraction(reason="no"))
        self.results.pop(trial.id, None)

    @has_trials
    @rule(pick=picks)
    def heartbeat(self, pick):
        before = self.session
        self.do(telling.heartbeat, self.pick(pick).id)
        assert self.session.spent <= max(before.spent, before.budget)

    @has_trials
    @rule(pick=picks)
    def outlast_lease(self, pick):
        trial = self.pick(pick)
        self.do(editing.edit, editing.Edit(lease_seconds=1e-6))
        self.do(telling.heartbeat, trial.id)
        self.do(editing.edit, editing.Edit(lease_seconds=None))
        assert self.pick(pick).state == {"running": "expired"}.get(trial.state, trial.state)

    @rule(n=st.integers(0, 2), value=st.none() | values)
    def add(self, n, value):
        spent = self.session.spent
        trial = self.do(adding.add, adding.Addition(parameters={"n": n, "c": "a"}, value=value))
        assert self.session.spent == spent
        if value is not None:
            self.results[trial.id] = value

    @rule(
        change=st.one_of(
            st.fixed_dictionaries({"budget": st.integers(1, 30)}),
            st.fixed_dictionaries({"algorithm": algorithms}),
            st.fixed_dictionaries({"parameters": st.integers(2, 9).map(grid)}),
            st.fixed_dictionaries({"paused": st.booleans()}),
        )
    )
    def edit(self, change):
        self.do(editing.edit, editing.Edit(**change))

    @invariant()
    def the_log_is_whole(self):
        trials, session = self.trials, self.session
        assert [trial.id for trial in trials] == list(range(1, len(trials) + 1))
        assert {t.id: t.metrics["value"] for t in trials if t.state == "completed"} == self.results
        assert Counter(trial.state for trial in trials) == +Counter(session.counts)
        assert all(trial.attempt <= 3 for trial in trials)
        events = listing.events(self.service, self.name).events
        assert "optimizer restarted" not in [event.action for event in events]
        inside = [t.metrics["value"] for t in trials if t.state == "completed" and t.in_bounds]
        best = best_of_session(self.service, self.name).best
        assert (best and best.metrics["value"]) == min(
            inside or self.results.values(), default=None
        )


def test_any_sequence_of_operations_keeps_the_invariants(database):
    how = settings(
        max_examples=int(os.getenv("ASKWELL_EXAMPLES", "10")),
        stateful_step_count=30,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],  # shrinking would outlast the time limit
        suppress_health_check=list(HealthCheck),
    )
    with closing(Service.open(database)) as service:
        run_state_machine_as_test(lambda: Sessions(service), settings=how)
