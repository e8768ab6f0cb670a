"""The route for a calibration's answer."""

from askwell.analysis.fit import Fit, fit_of
from askwell.analysis.snapshot import Snapshot
from askwell.api.access import Viewer
from askwell.api.context import Run
from askwell.api.routing import SessionName, router_for

router = router_for("insight")


@router.get("/sessions/{name}/fit")
async def fit(name: SessionName, caller: Viewer, run: Run) -> Fit:
    """The parameters that match the measured data best, and how well each is known."""
    return await run.modelling(fit_of, await run.slow(Snapshot.take, name))
