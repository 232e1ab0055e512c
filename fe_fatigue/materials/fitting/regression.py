"""Maximum likelihood with normal errors and censored values. Without run-outs it is least squares.

A failure counts by the density of its error. A run-out is censored: it counts by the chance of a life longer than its
own. `linear` finds the one maximum for a linear model. `solve` fits any other model by Gauss-Newton steps, each of
which is `linear` on the model's Jacobian. A step is halved until it improves the likelihood, and stops at the bounds.
"""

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
class Regression:
    values: Array
    errors: Array  # Standard errors; NaN for a value held at its bound.
    freedom: int  # Degrees of freedom.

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
    failed = ~censored
    # Least squares on the failures is the start. The work is done in an orthonormal basis, and `back` leads out of it.
    basis, triangle = np.linalg.qr(design[failed])
    back = np.linalg.inv(triangle)
    start = back @ basis.T @ observed[failed]
    errors = observed - design @ start
    scale = float(np.sqrt(np.sum(np.where(failed, errors, np.maximum(errors, 0.0)) ** 2) / failed.sum()))
    if not censored.any() or scale < 1e-9:
        return start, scale, scale**2 * back @ back.T
    point, hessian = _newton(np.column_stack([-design @ back, errors / scale]), failed)
    sd = scale / point[-1]
    jacobian = sd * back @ np.column_stack([np.eye(len(start)), -point[:-1] / point[-1]])
    return start + sd * back @ point[:-1], float(sd), jacobian @ np.linalg.solve(hessian, jacobian.T)


def _newton(rows: Array, failed: Array) -> tuple[Array, Array]:
    """The likeliest point and the cost's Hessian there, where `rows @ point` are the errors over their sd.

    The point is (coefficients / sd, 1 / sd). In those terms the log likelihood is concave, so it has one maximum.
    """
    from scipy.special import log_ndtr

    failures = int(failed.sum())
    point = np.append(np.zeros(rows.shape[1] - 1), 1.0)
    for _ in range(100):
        z = rows @ point
        hazard = np.exp(-(z**2) / 2 - log_ndtr(-z)) / np.sqrt(2 * np.pi)
        gradient = rows.T @ np.where(failed, z, hazard)
        hessian = rows.T * np.where(failed, 1.0, np.clip(hazard * (hazard - z), 0.0, 1.0)) @ rows
        gradient[-1] -= failures / point[-1]
        hessian[-1, -1] += failures / point[-1] ** 2
        step = np.linalg.solve(hessian, gradient)
        point -= step / max(1.0, 2 * step[-1] / point[-1])  # 1 / sd may fall by half at most, so it stays positive.
        if gradient @ step < 1e-16:
            break
    return point, hessian


def solve(
    predict: Callable[[Array], Array], observed: Array, censored: Array, start: Array, bounds: Array
) -> Regression:
    """The likeliest values for `predict`, within `bounds`, which is (values, 2)."""
    low, high = bounds.T
    values = np.clip(start, low, high)
    failures = int((~censored).sum())
    freedom = failures - len(values)
    if freedom < 0:
        raise Undetermined(f"{len(values)} constants need more than {failures} failed tests. Add tests")
    for _ in range(200):
        errors = observed - predict(values)
        jacobian = _jacobian(predict, values, low, high)
        _check_rank(jacobian[~censored])
        step, sd, variances = _step(jacobian, errors, censored, values <= low, values >= high)
        earlier = cost(errors, censored, sd)
        while np.abs(jacobian @ step).max() > 1e-5 * sd:
            trial = np.clip(values + step, low, high)
            if cost(observed - predict(trial), censored, sd) < earlier:
                values = trial
                break
            step /= 2
        else:  # No step that matters improves the fit.
            return Regression(values, np.sqrt(variances * failures / max(freedom, 1)), freedom)
    raise Undetermined("the fit does not settle, since the tests do not tell its constants apart. Add tests")


def _jacobian(predict: Callable[[Array], Array], values: Array, low: Array, high: Array) -> Array:
    """By central differences that stay within the bounds."""
    steps = np.diag(1e-6 * np.maximum(np.abs(values), 1.0))
    ends = [(np.minimum(values + step, high), np.maximum(values - step, low)) for step in steps]
    return np.column_stack([(predict(up) - predict(down)) / (up - down).sum() for up, down in ends])


def _step(jacobian: Array, errors: Array, censored: Array, at_low: Array, at_high: Array) -> tuple[Array, float, Array]:
    """The Gauss-Newton step, the errors' sd and the values' variances.

    A value that the step would push through its bound is held there, and its variance is NaN.
    """
    free, step = np.ones(len(at_low), bool), np.zeros(len(at_low))
    while True:
        step[free], sd, covariance = linear(jacobian[:, free], errors, censored)
        blocked = (at_low & (step < 0)) | (at_high & (step > 0))
        if not blocked.any():
            break
        free, step = free & ~blocked, np.where(blocked, 0.0, step)
    variances = np.full(len(step), np.nan)
    variances[free] = np.diag(covariance)
    return step, max(sd, 1e-9), variances


def _check_rank(jacobian: Array) -> None:
    sizes = np.linalg.norm(jacobian, axis=0)
    if not np.isfinite(sizes).all() or sizes.min() <= 1e-7 * sizes.max() or np.linalg.cond(jacobian / sizes) > 1e6:
        raise Undetermined("the tests do not tell its constants apart. Add tests at other loads and ratios")
