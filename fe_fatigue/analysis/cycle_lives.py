"""Lives under constant cycles of uniaxial stress. Each cycle is made a node of a model that has no cells."""

from functools import partial

import numpy as np

from fe_fatigue.analysis.checks import about_survival
from fe_fatigue.analysis.fatigue_settings import Fatigue
from fe_fatigue.analysis.fields import Fields
from fe_fatigue.analysis.lives import all_lives
from fe_fatigue.analysis.preparation import prepare
from fe_fatigue.analysis.yielding import about_yielding
from fe_fatigue.core.arrays import Array
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.parallel import Workers
from fe_fatigue.core.status import MEANINGS, Status, has_flag
from fe_fatigue.loading.loading_settings import Loading
from fe_fatigue.materials import MaterialData
from fe_fatigue.model.mesh import Mesh
from fe_fatigue.model.solution import Solution, Step
from fe_fatigue.notch.notch_settings import Notch


def cycle_lives(peaks: Array, troughs: Array, material: MaterialData, fatigue: Fatigue) -> tuple[Array, list[str]]:
    """The life of each cycle, and warnings. The stresses are flat arrays, in MPa."""
    if material.temperature == "field":
        raise InputError("A cycle has no temperature field. Give the material's `temperature` in deg C.")
    if len(wrong := np.flatnonzero(peaks < troughs)):
        raise InputError(
            f"`max_stress` = {peaks[wrong[0]]:g} is below `min_stress` = {troughs[wrong[0]]:g}. "
            "Give each cycle's highest stress and then its lowest, not its amplitude and mean."
        )
    # A model that has no stress anywhere is refused as a mistake, so a last node always has some.
    model = _model(np.append(peaks, 1.0), np.append(troughs, -1.0))
    fields = Fields(model, Loading(steps=[1, 2]))
    case, notes = prepare(fields, material, fatigue, Notch())
    case, lives = all_lives(case, Workers(None, None, None))
    method = case.evaluators[0].method
    notes += material.unused(method.criterion, method.rule.constants)
    notes += [*about_survival(fatigue.survival, case), *about_yielding(fields, case, lives)]
    return lives.life[:-1], [*material.warnings, *notes, *_flags(lives.status[:-1], peaks, troughs)]


def _model(*states: Array) -> Solution:
    count, no_cells = len(states[0]), np.empty(0, np.int64)
    mesh = Mesh(np.full((count, 3), np.nan), np.arange(1, count + 1), no_cells, np.zeros(1, np.int64), no_cells)
    return Solution(mesh, [Step("", None, {"stress": partial(_uniaxial, each)}) for each in states], "The cycle")


def _uniaxial(stress: Array) -> Array:
    tensors = np.zeros((len(stress), 6))
    tensors[:, 0] = stress
    return tensors


def _flags(status: Array, peaks: Array, troughs: Array) -> list[str]:
    found = []
    for flag in Status(int(np.bitwise_or.reduce(status, initial=0))):
        (word,), flagged = flag.words, np.flatnonzero(has_flag(status, flag))
        others = f", and {len(flagged) - 1:,} more" * (len(flagged) > 1)
        found.append(f"{troughs[flagged[0]]:g} to {peaks[flagged[0]]:g} MPa{others}: {word}. {MEANINGS[word]}")
    return found
