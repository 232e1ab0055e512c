"""The arithmetic from a hot spot's tensors to its life, as rows that can be checked by hand. All in MPa and mm."""

from collections.abc import Iterable, Iterator

import numpy as np

from fe_fatigue.analysis.probe import Probe
from fe_fatigue.life.evaluator import Evaluator
from fe_fatigue.life.nodal_lives import Lives
from fe_fatigue.notch.case import Case

Row = tuple[str, str]
_PLANES = {
    "principal": "Normal of the governing plane, a principal one of the range",
    "critical-plane": "Normal of the critical plane",
}


def working(case: Case, lives: Lives, node: int, source: int, probes: list[Probe]) -> list[list[str]]:
    life_unit, rows = probes[0].evaluator.load.life_unit, list(_states(case, probes[0].evaluator, node))
    for probe in probes:
        rows += _with_constants(probe, case.notch.method == "point")
    if len(probes) > 1:
        rows.append(("Between the temperatures", "log life = the sum of weight times log life"))
    if source != node:
        rows.append(("Within the notch of", f"node {case.body.mesh.node_ids[source]}, whose life it takes"))
    return [list(row) for row in (*rows, ("Life", f"{lives.life[node]:.6g} {life_unit}"))]


def _states(case: Case, evaluator: Evaluator, node: int) -> Iterator[Row]:
    states, load = case.body.states[[node]], evaluator.load
    instants = evaluator.instants(states)
    for name, instant, state in zip("AB", instants[0], evaluator.pairs(states, instants)[0], strict=True):
        terms = [
            f"{weight:.6g} × step {step}"
            for step, weight in zip(load.steps, load.weights[instant], strict=True)
            if weight
        ]
        yield f"State {name}", " + ".join(terms) or "no load"
        yield f"Stress {name} (xx, yy, zz, xy, yz, xz)", f"{_numbers(state[:6])} MPa"
        if len(state) > 6:
            yield f"Strain {name}, with tensor shears", _numbers(state[6:])


def _with_constants(probe: Probe, point: bool) -> Iterator[Row]:
    share, evaluator, worst, _, length, outcome, _ = probe
    method, load = evaluator.method, evaluator.load
    criterion, unit = method.criterion, "" if method.criterion.quantity == "strain" else " MPa"
    yield "Material", method.constants.material + f", with weight {share:.4f}" * int(share < 1)
    if evaluator.reduction == "von-mises":
        yield "Reduction", "sa = von Mises of (A − B) / 2; sm = von Mises of (A + B) / 2, signed by its trace"
    else:
        yield _PLANES[evaluator.reduction], _numbers(worst.normals[0, worst.plane[0]], 4)
    cycles, corrected = worst.cycles, ", after the notch rule" * bool(evaluator.rule)
    stresses = cycles.max_stress, cycles.min_stress, cycles.stress_amplitude, cycles.mean_stress
    yield f"smax, smin, sa, sm{corrected}", f"{_numbers(np.ravel(stresses))} MPa"
    if evaluator.strain:
        origin = {"hooke": ", by Hooke's law", "total": ", less thermal strain"}.get(evaluator.strain, "")
        strains = cycles.max_strain, cycles.min_strain, cycles.strain_range
        yield f"emax, emin, de{origin}{corrected}", _numbers(np.ravel(strains))
    given = {each.name: method.constants[each.name] for each in criterion.constants if each.name in method.constants}
    values = ", ".join(f"{key} = {str(v).lower() if isinstance(v, bool) else f'{v:.6g}'}" for key, v in given.items())
    yield f"Criterion {criterion.name}", "; ".join(filter(None, (criterion.formula, values)))
    yield "Equivalent at the node", f"{worst.equivalent[0]:.6g}{unit}"
    if length:
        what = "Equivalent" if load.single_cycle else "Largest equivalent"
        how = "at a depth of" if point else "averaged over"
        yield f"{what} {how} {length:.4g} mm", f"{outcome.equivalent[0]:.6g}{unit}"
    yield "Curve", method.curve.formula
    yield "N at that equivalent", f"{method.curve.life(outcome.equivalent[0]):.6g} cycles"
    if load.life_unit == "repeats" or method.rule.name != "miner":
        yield (
            f"Damage rule {method.rule.name}, over all cycles",
            f"{method.rule.formula}: {outcome.life[0]:.6g} {load.life_unit}",
        )
    if method.survival_factor != 1:
        yield f"For the survival, times 10^(−z sd), sd = {method.constants['sd']:.4g}", f"{method.survival_factor:.6g}"


def _numbers(values: Iterable[float], figures: int = 6) -> str:
    array = np.array(values)
    noise = 1e-7 * np.abs(array).max()
    return ", ".join(f"{value if abs(value) > noise else 0:.{figures}g}" for value in array)
