"""The web application, assembled."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from askwell import dashboard
from askwell.api import analysis, documentation, errors, monitoring, sessions, transfer, trials
from askwell.api.context import Runner
from askwell.engine.pool import WorkerPool
from askwell.server import process
from askwell.sessions.service import Service
from askwell.storage.database import open_database


def create_app(service: Service) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[dict[str, Runner]]:
        yield {"runner": Runner(service)}
        service.close()

    app = FastAPIOffline(
        title="askwell",
        version=version("askwell"),
        summary="Ask for the next point, evaluate it, and tell the result.",
        docs_url=None,
        redoc_url=None,
        static_url=f"/{documentation.STATIC}",
        redirect_slashes=False,  # `errors` does it, with a relative address
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    for routes in (sessions, trials, analysis, transfer, monitoring, documentation):
        app.include_router(routes.router)
    dashboard.install(app)
    errors.install(app)
    app.add_middleware(monitoring.RequestLog)
    return app


def from_environment() -> FastAPI:
    """Uvicorn calls this in each server process, after `serve` has upgraded the database."""
    process.prepare()
    database = open_database(os.environ["ASKWELL_DATABASE"], int(os.environ[process.CONNECTIONS]))
    return create_app(Service(database, WorkerPool(process.prepare)))
