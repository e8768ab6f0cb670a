"""What a reader of a fit should be told beside its numbers."""

from collections.abc import Sequence

from askwell.optimizers.fit_uncertainty import Uncertainty
from askwell.problem.measured import Measured
from askwell.wording import rounded

ASSUMPTIONS = (
    "The intervals assume that the simulation is right but for these parameters, that the errors "
    "of the measurements are independent and roughly normal, and that the simulation is about "
    "linear across each interval. Where no sigma is given, the scatter about the fit stands in. "
    "Choices and held parameters count as known."
)


def warnings_about(
    found: Uncertainty, measured: Sequence[Measured], axes: dict[str, int], vague: list[str]
) -> list[str]:
    """`vague` are the parameters that are not determined, for whatever reason."""
    if found.reachable is not None:
        # Until the search has finished, all else may be its doing and not the data's.
        return [
            f"The fit is not finished: a misfit of about {rounded(found.reachable, 3)} seems to be "
            "within reach. The values may still move beyond their intervals; run more trials."
        ]
    return _about_parameters(found, axes, vague) + _about_residuals(found, measured)


def _about_parameters(found: Uncertainty, axes: dict[str, int], vague: list[str]) -> list[str]:
    stopped = [name for name in vague if found.at_bound[axes[name]]]
    rivalled = [name for name in vague if found.rivalled[axes[name]]]
    others = [name for name in vague if name not in stopped + rivalled]
    warnings = []
    if found.unsure_slopes:
        warnings.append(
            "Too few runs lie near the best one to tell how the simulation responds there, so the "
            "intervals are rough, and a better fit may be close by; run more trials with auto."
        )
    elif others and all(scatter.variance >= 0 for scatter in found.scatters):
        warnings.append(
            f"The data do not determine {', '.join(others)}. Hold {'one' if others[1:] else 'it'} "
            "at a known value, or measure something that depends on it."
        )
    if stopped:
        warnings.append(
            f"A bound has stopped {', '.join(stopped)}, which may bias the other values. Widen the "
            "range, if that is physically possible."
        )
    if rivalled:
        warnings.append(f"Another trial fits as well with quite different {', '.join(rivalled)}.")
    if found.constrained:
        warnings.append(
            "A constraint, a step or failed runs keep the fit from a lower misfit. The intervals "
            "do not allow for that."
        )
    return warnings


def _about_residuals(found: Uncertainty, measured: Sequence[Measured]) -> list[str]:
    pairs = list(zip(measured, found.scatters, strict=True))
    warnings = []
    if names := ", ".join(m.name for m, scatter in pairs if scatter.systematic):
        warnings.append(
            f"The residuals of {names} are not noise: neighbouring points are off in the same "
            "direction. The simulation may lack something, or a better fit may lie elsewhere. The "
            "intervals were widened, the standard deviations not; the values may be biased."
        )
    if names := ", ".join(m.name for m, scatter in pairs if scatter.over_sigma):
        warnings.append(
            f"The residuals of {names} are larger than sigma allows, so the intervals use the "
            "scatter that was seen."
        )
    if names := ", ".join(m.name for m, scatter in pairs if not scatter.variance >= 0):
        warnings.append(f"There are too few points to estimate the scatter; give {names} a sigma.")
    return warnings
