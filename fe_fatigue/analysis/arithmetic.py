"""The arithmetic from a hot spot's tensors to its life, as rows that can be checked by hand. All in MPa and mm."""

from collections.abc import Iterable, Iterator

import numpy as np

from fe_fatigue.analysis.probe import Probe
from fe_fatigue.core.formatting import life_text
from fe_fatigue.criteria.base import Cycles
from fe_fatigue.criteria.shapes import Scaled
from fe_fatigue.criteria.stress import ModifiedWalker
from fe_fatigue.life.evaluator import Evaluator
from fe_fatigue.life.method import Method
from fe_fatigue.life.nodal_lives import Lives, strength
from fe_fatigue.notch.case import Case

Row = tuple[str, str]
_PLANES = {
    "principal": "Normal of the governing plane, a principal one of the range",
    "critical-plane": "Normal of the critical plane",
}


def working(case: Case, lives: Lives, node: int, source: int, probes: list[Probe]) -> list[list[str]]:
    life_unit, rows = probes[0].evaluator.load.life_unit, list(_states(case, probes[0].evaluator, node))
    rows += _against_strength(lives, node, probes)
    for probe in probes:
        rows += _with_constants(probe, case.notch.method == "point")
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
    if criterion.uses_shear:
        yield from _on_shear_plane(cycles)
    yield f"smax, smin, sa, sm{corrected}", f"{_numbers(np.ravel(stresses))} MPa"
    if evaluator.strain:
        origin = {"hooke": ", by Hooke's law", "total": ", less thermal strain"}.get(evaluator.strain, "")
        strains = cycles.max_strain, cycles.min_strain, cycles.strain_range
        yield f"emax, emin, de{origin}{corrected}", _numbers(np.ravel(strains))
    given = {each.name: method.constants[each.name] for each in criterion.constants if each.name in method.constants}
    values = ", ".join(f"{key} = {str(v).lower() if isinstance(v, bool) else f'{v:.6g}'}" for key, v in given.items())
    yield f"Criterion {criterion.name}", "; ".join(filter(None, (criterion.formula, values)))
    yield from _exponent("at the node", method, cycles)
    yield "Equivalent at the node", f"{worst.equivalent[0]:.6g}{unit}"
    if length:
        what = "Equivalent" if load.single_cycle else "Largest equivalent"
        how = "at a depth of" if point else "averaged over"
        if isinstance(criterion, ModifiedWalker):
            mean = evaluator.cycle(evaluator.pairs(probe.states)).cycles
            yield from _exponent(
                "at that depth" if point else "of the averaged stress (it changes along the path)", method, mean
            )
        yield f"{what} {how} {length:.4g} mm", f"{outcome.equivalent[0]:.6g}{unit}"
    if isinstance(method.curve, Scaled):
        squared = ", squared for an energy" * (criterion.quantity == "energy")
        yield f"Strength factor {method.strength_factor:.6g}, on the curve{squared}", f"{method.curve.factor:.6g}"
    yield "Curve" + ", with any knee moved for the survival" * (method.survival_factor != 1), method.curve.formula
    yield "N at that equivalent", _life(float(method.curve.life(outcome.equivalent[0])), "cycles")
    if load.life_unit == "repeats" or method.rule.name != "miner":
        yield (
            f"Damage rule {method.rule.name}, over all cycles",
            f"{method.rule.formula}: {_life(outcome.life[0], load.life_unit)}",
        )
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
    """Modified Walker's is not among the constants."""
    if isinstance(method.criterion, ModifiedWalker) and cycles.max_stress[0] > 0:
        gamma, constants = float(method.criterion.gamma(cycles, method.constants)[0]), method.constants
        text = f"{constants['m']:.6g} + ({constants['n']:.6g}) log10({cycles.max_stress[0]:.6g}) = {gamma:.5g}"
        held = constants["clamp_exponent"] and not 0 <= gamma <= 1
        yield f"gamma {where}", text + f", so {np.clip(gamma, 0, 1):g} is used" * held


def _blend(case: Case, node: int, probes: list[Probe]) -> Iterator[Row]:
    temperature = case.temperature[node] if isinstance(case.temperature, np.ndarray) else case.temperature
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


def _life(life: float, unit: str) -> str:
    return life_text(life) + f" {unit}" * bool(np.isfinite(life))


def _numbers(values: Iterable[float], figures: int = 6) -> str:
    array = np.array(values)
    noise = 1e-7 * np.abs(array).max()
    return ", ".join(f"{value if abs(value) > noise else 0:.{figures}g}" for value in array)
