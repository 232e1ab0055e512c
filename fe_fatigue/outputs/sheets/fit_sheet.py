"""Fits, ranked at each temperature."""

from collections.abc import Iterator, Sequence

from fe_fatigue.materials.fitting.scores import Fit
from fe_fatigue.outputs.sheets.sheet import Sheet, Table

_HEADER = ["criterion", "leave-one-out", "sd", "R2", "mean error", "within 2", "within 3", "within 5"]


def fit_sheet(fits: Sequence[Fit], warnings: Sequence[str]) -> Sheet:
    parts: list[str | Table] = []
    for temperature in dict.fromkeys(fit.temperature for fit in fits):
        ranked = [fit for fit in fits if fit.temperature == temperature]
        at = "" if temperature is None else f" at {temperature:g} C"
        parts.append(
            f"{ranked[0].tests} tests{at}, {ranked[0].runouts} of them run-outs. "
            "Errors are in log10 life; the best is first."
        )
        parts += [Table(_HEADER, [_scores(fit) for fit in ranked]), *("\n  ".join(_lines(fit)) for fit in ranked)]
    return Sheet("", parts, warnings)


def _scores(fit: Fit) -> list[str]:
    errors = (f"{value:.3f}".replace("nan", "-") for value in (fit.leave_one_out, fit.sd, fit.r2))
    shares = (f"{share:.0%}" for share in (fit.within_2, fit.within_3, fit.within_5))
    return [fit.criterion, *errors, f"{fit.mean_error:+.3f}", *shares]


def _lines(fit: Fit) -> Iterator[str]:
    yield f"{fit.criterion}: {fit.curve}"
    line = {key: getattr(fit, key) for key in ("coefficient", "exponent") if key in fit.intervals}
    for key, value in (fit.constants | line).items():
        limits = "  (95%: {:.4g} to {:.4g})".format(*fit.intervals[key]) if key in fit.intervals else ""
        yield f"{key} = {value:.4g}{limits}"
    yield from fit.notes
