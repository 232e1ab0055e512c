"""The arithmetic from a hot spot's tensors to its life, as rows that can be checked by hand. All in MPa and mm."""

from collections.abc import Iterable, Iterator

import numpy as np

from fe_fatigue.analysis.probe import Probe
from fe_fatigue.core.formatting import life_text
from fe_fatigue.criteria.base import Cycles
from fe_fatigue.criteria.shapes import Scaled
from fe_fatigue.criteria.stress import ModifiedWalker
from fe_fatigue.life.evaluator import Evaluator, Outcome, Worst
from fe_fatigue.life.method import Method
from fe_fatigue.life.nodal_lives import Lives, strength
from fe_fatigue.notch.case import Case

Row = tuple[str, str]
_PLANES = {
    "principal": "Normal of the governing plane, a principal one of the range",
    "critical-plane": "Normal of the critical plane",
}


def working(case: Case, lives: Lives, node: int, source: int, probes: list[Probe]) -> list[list[str]]:
    """`source` is the node itself, or the root of the notch whose life it takes."""
    life_unit, rows = probes[0].evaluator.load.life_unit, list(_states(case, probes[0].evaluator, node))
    rows += _against_strength(lives, node, probes)
    for probe in probes:
        rows += _under_data_set(probe, case.notch.method == "point")
    if len(probes) > 1:
        rows += _blend(case, node, probes)
    if source != node:
        rows.append(("Within the notch of", f"node {case.body.mesh.node_ids[source]}, whose life it takes"))
    return [list(row) for row in (*rows, ("Life", _life(lives.life[node], life_unit)))]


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


def _under_data_set(probe: Probe, point_method: bool) -> Iterator[Row]:
    material = probe.evaluator.method.constants.material
    yield "Material", material + (f", with weight {probe.share:.4f}" if probe.share < 1 else "")
    yield from _cycle(probe.evaluator, probe.worst)
    yield from _equivalent(probe, point_method)
    yield from _from_curve(probe.evaluator, probe.outcome)


def _cycle(evaluator: Evaluator, worst: Worst) -> Iterator[Row]:
    """From the two tensors to the stresses and strains that the criterion takes."""
    if evaluator.reduction == "von-mises":
        yield "Reduction", "sa = von Mises of (A − B) / 2; sm = von Mises of (A + B) / 2, signed by its trace"
    else:
        yield _PLANES[evaluator.reduction], _numbers(worst.normals[0, worst.plane[0]], 4)
    cycles, corrected = worst.cycles, ", after the notch rule" if evaluator.rule else ""
    if evaluator.shear:
        yield from _on_shear_plane(cycles)
    stresses = cycles.max_stress, cycles.min_stress, cycles.stress_amplitude, cycles.mean_stress
    yield f"smax, smin, sa, sm{corrected}", f"{_numbers(np.ravel(stresses))} MPa"
    if evaluator.strain:
        origin = {"hooke": ", by Hooke's law", "total": ", less thermal strain"}.get(evaluator.strain, "")
        strains = cycles.max_strain, cycles.min_strain, cycles.strain_range
        yield f"emax, emin, de{origin}{corrected}", _numbers(np.ravel(strains))


def _equivalent(probe: Probe, point_method: bool) -> Iterator[Row]:
    """From the cycle to the equivalent at the node, and then to its average."""
    evaluator, method = probe.evaluator, probe.evaluator.method
    criterion, unit = method.criterion, "" if method.criterion.quantity == "strain" else " MPa"
    keys = [each.name for each in criterion.constants if each.name in method.constants]
    constants = ", ".join(f"{key} = {_constant(method.constants[key])}" for key in keys)
    yield f"Criterion {criterion.name}", "; ".join(filter(None, (criterion.formula, constants)))
    yield from _exponent("at the node", method, probe.worst.cycles)
    yield "Equivalent at the node", f"{probe.worst.equivalent[0]:.6g}{unit}"
    if not probe.length:
        return
    if isinstance(criterion, ModifiedWalker):
        where = "at that depth" if point_method else "of the averaged stress (it changes along the path)"
        yield from _exponent(where, method, evaluator.cycle(evaluator.pairs(probe.states)).cycles)
    what = "Equivalent" if evaluator.load.single_cycle else "Largest equivalent"
    how = "at a depth of" if point_method else "averaged over"
    yield f"{what} {how} {probe.length:.4g} mm", f"{probe.outcome.equivalent[0]:.6g}{unit}"


def _from_curve(evaluator: Evaluator, outcome: Outcome) -> Iterator[Row]:
    """From the equivalent to the life."""
    method, unit = evaluator.method, evaluator.load.life_unit
    if isinstance(method.curve, Scaled):
        squared = ", squared for an energy" if method.criterion.quantity == "energy" else ""
        yield f"Strength factor {method.strength_factor:.6g}, on the curve{squared}", f"{method.curve.factor:.6g}"
    moved = "" if method.survival_factor == 1 else ", with any knee moved for the survival"
    yield f"Curve{moved}", method.curve.formula
    yield "N at that equivalent", _life(float(method.curve.life(outcome.equivalent[0])), "cycles")
    if unit == "repeats" or method.rule.name != "miner":
        life = _life(outcome.life[0], unit)
        yield f"Damage rule {method.rule.name}, over all cycles", f"{method.rule.formula}: {life}"
    if method.survival_factor != 1:
        yield f"For the survival, times 10^(−z sd), sd = {method.constants['sd']:.4g}", f"{method.survival_factor:.6g}"
    if method.life_factor != 1:
        yield "Divided by the life factor", f"{method.life_factor:.6g}"


def _on_shear_plane(cycles: Cycles) -> Iterator[Row]:
    yield "ta, the amplitude of shear stress on it", f"{cycles.shear_stress_amplitude[0]:.6g} MPa"
    if cycles.shear_strain_amplitude.size:
        yield "ga, the amplitude of engineering shear strain", f"{cycles.shear_strain_amplitude[0]:.6g}"
    yield "Normal to it during that cycle", "sn = smax" + ", snm = sm, den = de" * bool(cycles.max_strain.size)


def _exponent(where: str, method: Method, cycles: Cycles) -> Iterator[Row]:
    """Modified Walker's exponent depends on the stress, so it needs a row of its own."""
    if isinstance(method.criterion, ModifiedWalker) and cycles.max_stress[0] > 0:
        gamma, constants = float(method.criterion.gamma(cycles, method.constants)[0]), method.constants
        text = f"{constants['m']:.6g} + ({constants['n']:.6g}) log10({cycles.max_stress[0]:.6g}) = {gamma:.5g}"
        held = constants["clamp_exponent"] and not 0 <= gamma <= 1
        yield f"gamma {where}", text + f", so {np.clip(gamma, 0, 1):g} is used" * held


def _blend(case: Case, node: int, probes: list[Probe]) -> Iterator[Row]:
    temperature = case.temperature_at(node)
    probes = sorted(probes, key=lambda probe: probe.evaluator.method.temperature or 0.0)
    low, high = (probe.evaluator.method.temperature for probe in probes)
    yield (
        "Between the temperatures",
        f"the weight of {high:g} C is ({temperature:.5g} − {low:g}) / ({high:g} − {low:g}) = {probes[1].share:.4f}",
    )
    terms = " + ".join(f"{probe.share:.4f} × {probe.outcome.equivalent[0]:.6g}" for probe in probes)
    yield "Equivalent", f"{terms} = {sum(probe.share * probe.outcome.equivalent[0] for probe in probes):.6g}"
    if not any(np.isfinite(probe.outcome.life[0]) for probe in probes):
        return
    logs = []
    for probe in probes:
        evaluator, found = probe.evaluator, probe.outcome.life[0]
        life = min(found, evaluator.longest_life) * evaluator.method.margin
        if found > evaluator.longest_life:
            yield (
                f"At {evaluator.method.temperature:g} C",
                f"counts as {life_text(life)}, its life at the fatigue limit",
            )
        if np.isfinite(life):
            logs.append((probe.share, np.log10(life)))
    if len(logs) == len(probes):
        terms = " + ".join(f"{share:.4f} × {log:.4f}" for share, log in logs)
        yield "log10 of the life", f"{terms} = {sum(share * log for share, log in logs):.4f}"


def _against_strength(lives: Lives, node: int, probes: list[Probe]) -> Iterator[Row]:
    limit = strength([probe.evaluator for probe in probes], np.array([[probe.share] for probe in probes]))[0]
    against = (
        f"against an ultimate strength of {limit:.6g}" if np.isfinite(limit) else "with no strength to check it by"
    )
    yield "Peak stress, after any averaging and plasticity rule", f"{lives.peak[node]:.6g} MPa, {against}"


def _constant(value: float | bool) -> str:
    return str(value).lower() if isinstance(value, bool) else f"{value:.6g}"


def _life(life: float, unit: str) -> str:
    return life_text(life) + f" {unit}" * bool(np.isfinite(life))


def _numbers(values: Iterable[float], figures: int = 6) -> str:
    array = np.array(values)
    noise = 1e-7 * np.abs(array).max()
    return ", ".join(f"{value if abs(value) > noise else 0:.{figures}g}" for value in array)
