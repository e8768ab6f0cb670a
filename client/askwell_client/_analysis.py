"""The methods of `Session` that ask what the results mean."""

from collections.abc import Iterable, Mapping
from typing import Any

from ._http.session_api import SessionApi
from ._json import Json, without_none


class Analysis:
    _api: SessionApi

    def predict(self, points: Iterable[Mapping[str, Any]], metric: str | None = None) -> list[Json]:
        """At each of `points`: `mean`, `std`, the 95% `low` and `high`, and `extrapolated`."""
        answer = self._api.post("/predict", without_none({"points": points, "metric": metric}))
        return list(answer["predictions"])

    def importance(self, metric: str | None = None) -> dict[str, float]:
        """Each parameter's share in the variation of a metric."""
        return dict(self._api.get("/importance", query={"metric": metric})["importance"])

    def what_if(
        self, points: Iterable[Mapping[str, Any]], *, tolerances: Mapping[str, float] | None = None
    ) -> list[Json]:
        """For each point, every metric and the chance that it meets the limits.

        `tolerances` says by how much each parameter may be off, either way.
        """
        question = without_none({"points": points, "tolerances": tolerances})
        return list(self._api.post("/what-if", question)["designs"])

    def margins(self) -> Json:
        """How close the best trial is to each limit, and what relaxing it would buy."""
        return self._api.get("/margins")

    def sources(self) -> list[Json]:
        """How well each earlier session and each cheap level agrees with the real results."""
        return list(self._api.get("/sources")["sources"])

    def fit(self) -> Json:
        """In a session with `measured` data: the best parameters, and how well each is known."""
        return self._api.get("/fit")

    def outlook(self) -> Json:
        """Whether more runs are likely to pay, and what deserves a look."""
        return self._api.get("/outlook")
