"""Which source, if any, has earned the right to speak for each metric of each level."""

from dataclasses import dataclass, field

import numpy as np

from askwell.optimizers.bayesian.last_fits import LastFits
from askwell.optimizers.bayesian.sources import tuning
from askwell.optimizers.bayesian.sources.findings import Findings
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.likelihood import FIT_ERRORS
from askwell.optimizers.gp.model import WARM_STEPS
from askwell.optimizers.gp.relation import Model, Relation
from askwell.optimizers.gp.source_models import CurveModel, NumberModel
from askwell.optimizers.gp.warps import long_tail
from askwell.optimizers.protocol import State, Task

SURE = 100.0
"""Log odds beyond this say no more."""


@dataclass(frozen=True)
class Verdict:
    """On one source, for one metric."""

    source: int
    relation: Relation
    log_odds: float

    @property
    def trusted(self) -> bool:
        return bool(self.log_odds >= np.log(tuning.LEAST_ODDS))


@dataclass
class Notes:
    """What is kept from one ask to the next, to save time. None of it is a source's result."""

    fits: dict[str, LastFits] = field(default_factory=dict)
    """By source and metric."""
    favourites: dict[str, list[int]] = field(default_factory=dict)
    """By level and metric: the sources that did best when last compared."""

    def dump(self) -> State:
        fits = {name: last.dump() for name, last in self.fits.items()}
        return {"fits": fits, "favourites": self.favourites}

    @classmethod
    def load(cls, state: State) -> "Notes":
        fits = {name: LastFits.load(saved) for name, saved in state["fits"].items()}
        return cls(fits, dict(state["favourites"]))


class Trust:
    """`findings` are those of the earlier sessions, then of each level up to the real one.

    Each level may learn from all that come before it. Everything is worked out on demand, once.
    """

    def __init__(self, task: Task, findings: list[Findings], notes: Notes) -> None:
        self.task, self.findings, self._notes = task, findings, notes
        self.encode = findings[-1].encode
        self.axes = findings[-1].features.shape[1]
        self._models: dict[tuple[int, int], Model | None] = {}
        self._verdicts: dict[tuple[int, int], list[Verdict]] = {}

    def verdicts(self, target: int, metric: int) -> list[Verdict]:
        """On each source that has a model of the metric, the most likely first."""
        if (target, metric) not in self._verdicts:
            try:
                self._verdicts[target, metric] = self._judge(target, metric)
            except FIT_ERRORS:
                self._verdicts[target, metric] = []
        return self._verdicts[target, metric]

    def leader(self, target: int, metric: int) -> Verdict | None:
        return next((found for found in self.verdicts(target, metric) if found.trusted), None)

    def log_odds(self, source: int, target: int) -> float | None:
        """Over all metrics that it has a model of. They overlap, so none counts in full."""
        metrics = range(len(self.findings[target].metrics))
        odds = [v.log_odds for j in metrics for v in self.verdicts(target, j) if v.source == source]
        return sum(odds) / len(odds) ** 0.5 if odds else None

    def relation(self, source: Model | None, target: int, metric: int) -> Relation:
        points, values = self.evidence(target, metric)
        shifted = len(self.encode.ordered) + 2 * len(self.encode.circles)
        relation = Relation(source, points, values, shifted, self.task.noisy)
        relation.learn()
        return relation

    def evidence(self, target: int, metric: int) -> tuple[Floats, Floats]:
        """The features and values against which sources are checked."""
        findings = self.findings[target]
        values = findings.metrics[metric]
        most = tuning.LARGEST_TARGET if values.shape[1] == 1 else tuning.LARGEST_CURVE_TARGET
        rows = findings.rows(metric, self._gap(tuning.TARGET_GAP), most)
        return findings.features[rows], values[rows]

    def model(self, source: int, metric: int) -> Model | None:
        if (source, metric) not in self._models:
            try:
                self._models[source, metric] = self._model(source, metric)
            except FIT_ERRORS:
                self._models[source, metric] = None
        return self._models[source, metric]

    def _judge(self, target: int, metric: int) -> list[Verdict]:
        relations = {
            source: self.relation(model, target, metric)
            for source in self._contenders(target, metric)
            if (model := self.model(source, metric))
        }
        if not relations:
            return []
        points, values = self.evidence(target, metric)
        if not (values != values[:1]).any():  # too few results, or a plateau
            return [Verdict(source, relations[source], 0) for source in self._by_hope(relations)]
        # The more sessions there are, the likelier it is that one of them agrees by chance.
        rival = self.relation(None, target, metric).log_likelihood
        rival += np.log(max(len(self.task.sources), 1)) * (len(points) > 2)
        ranked = sorted(relations, key=lambda source: -relations[source].log_likelihood)
        for source in ranked[: tuning.REFINED]:
            relations[source].learn(tuning.REFINING_STEPS)
        odds = {s: np.nan_to_num(r.log_likelihood - rival, nan=-SURE) for s, r in relations.items()}
        ranked.sort(key=lambda source: -odds[source])
        if len(points) >= tuning.FIRST_SHARE:
            self._notes.favourites[f"{target} {metric}"] = ranked[: tuning.REFINED]
        return [Verdict(s, relations[s], float(np.clip(odds[s], -SURE, SURE))) for s in ranked]

    def _contenders(self, target: int, metric: int) -> list[int]:
        """All at first. Then the levels, the favourites, and the other sessions in turns."""
        sessions, told = len(self.task.sources), len(self.findings[target])
        favourites = self._notes.favourites.get(f"{target} {metric}", range(target))
        turns = max(sessions // tuning.CHALLENGERS, 1)
        return [
            source
            for source in range(target)
            if source in favourites or source >= sessions or (source + told) % turns == 0
        ]

    def _by_hope(self, relations: dict[int, Relation]) -> list[int]:
        """With no result to go by: the finest level, then the session whose best point the other
        sessions like most."""
        sessions = [source for source in relations if source < len(self.task.sources)]
        levels = sorted(set(relations) - set(sessions), reverse=True)
        if len(sessions) < 2:
            return levels + sessions
        found = [self.findings[source] for source in sessions]
        bests = np.array([each.features[each.ranking[0]] for each in found])
        regrets = np.zeros(len(sessions))
        for own, source in enumerate(sessions):
            means = relations[source].mean(bests) / relations[source].unit
            regrets += np.linalg.norm(means - means[own], axis=1).clip(0, 0.3)
            regrets[own] += relations[source].unseen.mean()
        return levels + [sessions[index] for index in np.argsort(regrets, kind="stable")]

    def _model(self, source: int, metric: int) -> Model | None:
        findings, task = self.findings[source], self.task
        values = findings.metrics[metric]
        curves = bool(task.outputs) and not metric
        most = tuning.LARGEST_CURVE_SOURCE if curves else tuning.LARGEST_SOURCE
        rows = findings.rows(metric, self._gap(tuning.SOURCE_GAP), most)
        if len(rows) < 2:
            return None
        young = len(rows) < tuning.OWN_MODEL_PER_AXIS * task.domain.dimension
        if source >= len(task.sources) and young and (leader := self.leader(source, metric)):
            return leader.relation
        features = np.hstack([findings.features, findings.extras])[rows]
        if curves:
            return CurveModel(features, values[rows], self.axes, noisy=task.noisy)
        sign = 1 if metric < task.objectives else long_tail(values[rows, 0])
        fits, name = self._notes.fits.setdefault(f"{source} {metric}", LastFits()), f"{sign:+}"
        model = NumberModel(
            features,
            values[rows, 0],
            self.axes,
            groups=self.encode.groups,
            bendable=0 if task.noisy else len(self.encode.ordered),
            sign=sign,
            noisy=task.noisy,
            start=fits.settings.get(name) if len(findings) <= 1.3 * fits.told else None,
            steps=WARM_STEPS * fits.catch_up(len(findings)),
        )
        fits.settings[name] = model.settings
        return model

    def _gap(self, per_axis: float) -> float:
        return 0 if self.task.noisy else per_axis * self.task.domain.dimension**0.5
