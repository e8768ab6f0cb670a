"""A session as one HTML file that needs no server and no network."""

import base64
import hashlib
import time

from askwell.analysis.snapshot import Snapshot
from askwell.dashboard import assets, contents
from askwell.dashboard.rendering import templates
from askwell.sessions.service import Service

MOST_ROWS = 2000
TABS = (
    contents.overview_tab,
    contents.trials_tab,
    contents.model_tab,
    contents.activity_tab,
)


def report_of(service: Service, name: str) -> str:
    snapshot = Snapshot.take(service, name)
    plotly = _text_of("plotly.min.js").replace("</script", r"<\/script")
    script = _text_of("plots.js") + "localiseTimes(document);\ndrawPlots();\n"
    policy = (
        f"default-src 'none'; script-src {_hash_of(plotly)} {_hash_of(script)}; "
        "style-src 'unsafe-inline'; img-src data: blob:"
    )
    tabs = [*TABS, *([contents.fit_tab] if snapshot.definition.measured else [])]
    return templates.get_template("report.html").render(
        {key: part for tab in tabs for key, part in tab(service, snapshot, {}).items()},
        snapshot=snapshot,
        session=snapshot.session,
        rows=snapshot.trials[-MOST_ROWS:],
        now=time.time(),
        policy=policy,
        styles="".join(_text_of(f"{sheet}.css") for sheet in ("page", "session", "forms")),
        plotly=plotly,
        script=script,
    )


def _text_of(filename: str) -> str:
    return assets.files()[filename].read_text(encoding="utf-8")


def _hash_of(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
