"""Maximum likelihood with normal errors and censored values. Without run-outs it is least squares."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fe_fatigue.core.arrays import Array


class Undetermined(Exception):
    """The tests cannot settle a criterion's constants. The message says why."""

    def __init__(self, message: str, lack: str = "") -> None:
        super().__init__(message)
        self.lack = lack  # In a few words, what the table would need, if that is all that is wrong.


@dataclass(frozen=True)
class Solution:
    values: Array
    errors: Array  # Standard errors; NaN for a value held at its bound.
    freedom: int

    def intervals(self) -> Array:
        """Two-sided 95% limits, (values, 2)."""
        from scipy.special import stdtrit

        return self.values[:, None] + np.outer(self.errors * stdtrit(self.freedom, 0.975), (-1, 1))


def cost(errors: Array, censored: Array, sd: float) -> float:
    """The negative log likelihood, less a constant."""
    from scipy.special import log_ndtr

    z = errors / sd
    return float(np.sum(z[~censored] ** 2 / 2 + np.log(sd)) - log_ndtr(-z[censored]).sum())


def linear(design: Array, observed: Array, censored: Array) -> tuple[Array, float, Array]:
    """Coefficients, the errors' sd (over all failures, not degrees of freedom) and the coefficients' covariance."""
    from scipy.special import log_ndtr

    failed, count = ~censored, int((~censored).sum())
    basis, triangle = np.linalg.qr(design[failed])
    back = np.linalg.inv(triangle)
    start = back @ basis.T @ observed[failed]
    errors = observed - design @ start
    scale = float(np.sqrt(np.sum(np.where(failed, errors, np.maximum(errors, 0.0)) ** 2) / count))
    if not censored.any() or scale < 1e-9:
        return start, scale, scale**2 * back @ back.T
    # In (coefficients / sd, 1 / sd) the likelihood is concave, so Newton's method finds its one maximum.
    rows = np.column_stack([-design @ back, errors / scale])
    point = np.append(np.zeros(len(start)), 1.0)
    for _ in range(100):
        z = rows @ point
        hazard = np.exp(-(z**2) / 2 - log_ndtr(-z)) / np.sqrt(2 * np.pi)
        gradient = rows.T @ np.where(failed, z, hazard)
        hessian = rows.T * np.where(failed, 1.0, np.clip(hazard * (hazard - z), 0.0, 1.0)) @ rows
        gradient[-1] -= count / point[-1]
        hessian[-1, -1] += count / point[-1] ** 2
        step = np.linalg.solve(hessian, gradient)
        point -= step / max(1.0, 2 * step[-1] / point[-1])
        if gradient @ step < 1e-16:
            break
    sd = scale / point[-1]
    change = sd * back @ np.column_stack([np.eye(len(start)), -point[:-1] / point[-1]])
    return start + sd * back @ point[:-1], float(sd), change @ np.linalg.solve(hessian, change.T)


def solve(predict: Callable[[Array], Array], observed: Array, censored: Array, start: Array, bounds: Array) -> Solution:
    """Gauss-Newton: `linear` on the model's tangent, again and again. `bounds` is (values, 2)."""
    values, (low, high) = np.clip(start, *bounds.T), bounds.T
    failures = int((~censored).sum())
    if failures < len(values):
        raise Undetermined(f"{len(values)} constants need more than {failures} failed tests. Add tests")
    for _ in range(200):
        errors = observed - predict(values)
        steps = np.diag(1e-6 * np.maximum(np.abs(values), 1.0))
        ends = [(np.minimum(values + step, high), np.maximum(values - step, low)) for step in steps]
        tangent = np.column_stack([(predict(up) - predict(down)) / (up - down).sum() for up, down in ends])
        _check_rank(tangent[~censored])
        free, move = np.ones(len(values), bool), np.zeros(len(values))
        while True:
            move[free], sd, covariance = linear(tangent[:, free], errors, censored)
            blocked = ((values <= low) & (move < 0)) | ((values >= high) & (move > 0))
            if not blocked.any():
                break
            free, move = free & ~blocked, np.where(blocked, 0.0, move)
        sd = max(sd, 1e-9)
        earlier = cost(errors, censored, sd)
        while np.abs(tangent @ move).max() > 1e-5 * sd:
            trial = np.clip(values + move, low, high)
            if cost(observed - predict(trial), censored, sd) < earlier:
                values = trial
                break
            move /= 2
        else:
            spread = np.full(len(values), np.nan)
            spread[free] = np.sqrt(np.diag(covariance) * failures / max(failures - len(values), 1))
            return Solution(values, spread, failures - len(values))
    raise Undetermined("the fit does not settle, since the tests do not tell its constants apart. Add tests")


def _check_rank(tangent: Array) -> None:
    sizes = np.linalg.norm(tangent, axis=0)
    if not np.isfinite(sizes).all() or sizes.min() <= 1e-7 * sizes.max() or np.linalg.cond(tangent / sizes) > 1e6:
        raise Undetermined("the tests do not tell its constants apart. Add tests at other loads and ratios")
