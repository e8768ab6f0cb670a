"""The pages that people use.

`askwell.analysis` works out what the trials say, `figures` draws it, and `pages` holds the routes.
"""

from fastapi import FastAPI

from askwell.dashboard import assets
from askwell.dashboard.pages import creating, files, home, managing, session, sign_in, trials

PAGES = sign_in, home, creating, session, trials, managing, files


def install(app: FastAPI) -> None:
    for routes in (assets, *PAGES):
        app.include_router(routes.router, include_in_schema=False)
