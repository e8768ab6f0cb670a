"""A session as one HTML file that needs no server and no network."""

import base64
import hashlib
import time

from askwell.analysis.snapshot import Snapshot
from askwell.dashboard import assets
from askwell.dashboard.contents.fit import fit_tab
from askwell.dashboard.contents.model import model_tab
from askwell.dashboard.contents.results import activity_tab, overview_tab, trials_tab
from askwell.dashboard.rendering import templates
from askwell.sessions.service import Service

MOST_ROWS = 2000
MOST_MODELS = 6
TABS = overview_tab, trials_tab, fit_tab, model_tab, activity_tab


def report_of(service: Service, name: str) -> str:
    snapshot = Snapshot.take(service, name)
    plotly = _text_of("plotly.min.js").replace("</script", r"<\/script")
    script = _text_of("plots.js") + "localiseTimes(document);\ndrawPlots();\n"
    policy = (
        f"default-src 'none'; script-src {_hash_of(plotly)} {_hash_of(script)}; "
        "style-src 'unsafe-inline'; img-src data: blob:"
    )
    # An engineer signs for the limits as much as for the objective.
    limited = snapshot.definition.metric_names[1:MOST_MODELS]
    return templates.get_template("report.html").render(
        {key: part for tab in TABS for key, part in tab(service, snapshot, {}).items()},
        limited=[model_tab(service, snapshot, {"metric": name}) for name in limited],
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
