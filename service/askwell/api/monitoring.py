"""The health check, Prometheus metrics and the request log."""

import asyncio
import logging
import os
import time
from collections.abc import Iterator, Sequence

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from askwell.api.access import Viewer
from askwell.api.context import Run
from askwell.api.errors import DOCUMENTED
from askwell.sessions import lifecycle
from askwell.sessions.views import SessionView

router = APIRouter(tags=["operations"], responses=DOCUMENTED)
logger = logging.getLogger("askwell.requests")

_requests = CollectorRegistry()
_durations = Histogram(
    "askwell_request_seconds",
    "Time taken to answer, by this server process.",
    ["process", "route", "status"],
    buckets=(0.005, 0.02, 0.1, 0.5, 2, 10, 60),
    registry=_requests,
)


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def health(run: Run) -> dict[str, str]:
    """200 while the database answers. It needs no token."""
    # On a thread of its own: a busy server is not a sick one.
    await asyncio.to_thread(run.service.check_health)
    return {"status": "ok"}


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
async def metrics(caller: Viewer, run: Run) -> Response:
    """Prometheus metrics."""
    sessions = [s for s in await run.quick(lifecycle.list_all) if caller.sees(s.name)]
    text = generate_latest(_requests) + generate_latest(_SessionGauges(sessions))
    return Response(text, media_type=CONTENT_TYPE_LATEST)


class _SessionGauges(Collector):
    """Read from the database, so every server process reports the same."""

    def __init__(self, sessions: Sequence[SessionView]) -> None:
        self.sessions = sessions

    def collect(self) -> Iterator[GaugeMetricFamily]:
        trials = GaugeMetricFamily(
            "askwell_trials", "Trials by state.", labels=["session", "state"]
        )
        for session in self.sessions:
            for state, count in session.counts.items():
                trials.add_metric([session.name, state], count)
        yield trials
        for field, meaning in (
            ("budget", "Evaluations allowed."),
            ("spent", "Evaluations counted against the budget."),
            ("paused", "1 while paused."),
        ):
            gauge = GaugeMetricFamily(f"askwell_session_{field}", meaning, labels=["session"])
            for session in self.sessions:
                gauge.add_metric([session.name], float(getattr(session, field)))
            yield gauge


class RequestLog:
    """Times every request, and logs those that change something or fail.

    Headers and query strings are never logged, since a token could be in either.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        start, status = time.perf_counter(), 500

        async def note_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            return await self.app(scope, receive, note_status)
        finally:
            seconds = time.perf_counter() - start
            route = getattr(scope.get("route"), "name", "other")
            _durations.labels(os.getpid(), route, status).observe(seconds)
            if status >= 400 or (scope["method"] not in ("GET", "HEAD") and route != "heartbeat"):
                path = scope["raw_path"].decode("ascii", "replace")[:200]
                logger.info("%s %s %d %.0f ms", scope["method"], path, status, 1000 * seconds)
