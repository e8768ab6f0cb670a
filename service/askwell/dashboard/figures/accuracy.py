"""Each result against its prediction from the others."""

from askwell.analysis.snapshot import Snapshot
from askwell.dashboard.figures.common import ACCENT, BAND, GREY, Json, bounded, figure
from askwell.dashboard.figures.value_axis import ValueAxis
from askwell.dashboard.sweeps import ModelPanels
from askwell.wording import heading, rounded

Z_95 = 1.96


def accuracy(snapshot: Snapshot, model: ModelPanels) -> Json:
    axis = ValueAxis.fitting([trial.observed for trial in model.accuracy.trials], scale="linear")
    held_out = [trial for trial in model.accuracy.trials if axis.holds(trial.observed)]
    ends = [axis.place(axis.low), axis.place(axis.high)]
    diagonal = {"x": ends, "y": ends, "mode": "lines", "line": {"color": GREY, "dash": "dash"}}
    points = {
        "x": [trial.observed for trial in held_out],
        "y": [trial.mean for trial in held_out],
        "error_y": {"array": [bounded(Z_95 * t.std) for t in held_out], "color": BAND, "width": 0},
        "mode": "markers",
        "marker": {"color": ACCENT, "size": 6},
        "customdata": [trial.id for trial in held_out],
        "hovertext": [
            f"<b>Trial {t.id}</b><br>observed {rounded(t.observed)}<br>predicted {rounded(t.mean)}"
            for t in held_out
        ],
        "hoverinfo": "text",
    }
    unit = snapshot.units.get(model.metric)
    return figure(
        [diagonal | {"hoverinfo": "skip"}, points],
        xaxis=axis.layout(heading("Observed", unit)) | {"uirevision": model.metric},
        yaxis=axis.layout(heading("Predicted", unit)) | {"uirevision": model.metric},
        showlegend=False,
    )
