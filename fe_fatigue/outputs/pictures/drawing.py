"""Every picture of a result."""

import pickle
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.arrays import Array
from fe_fatigue.outputs.pictures.child_process import last_words, run_module
from fe_fatigue.outputs.pictures.scale import Scale, damage_scale, life_scale, load_factor_scale
from fe_fatigue.outputs.pictures.scene import Scene, View
from fe_fatigue.outputs.wording import detailed, headline, verdict

_PATIENCE = 600  # Seconds, for a graphics driver that hangs.


@dataclass
class Pictures:
    """PNG data."""

    maps: dict[str, bytes] = field(default_factory=dict)  # By file name.
    spots: dict[int, dict[str, bytes]] = field(default_factory=dict)  # By rank, then by what each shows.
    warnings: list[str] = field(default_factory=list)
    histories: dict[int, bytes] = field(default_factory=dict)  # By rank.


def draw(result: Assessment, scratch: Path) -> Pictures:
    """Whatever can be drawn. No fault in drawing may cost the numbers, so each becomes a warning."""
    pictures = Pictures(spots={spot.rank: {} for spot in detailed(result)})
    try:
        import matplotlib.style

        from fe_fatigue.outputs.pictures.charts import charts, history_chart
        from fe_fatigue.outputs.pictures.figures import STYLE

        with matplotlib.style.context(STYLE):  # type: ignore[arg-type]
            if np.isfinite(result.mesh.points).all(axis=1).any():
                _maps(result, scratch, pictures)
            else:
                pictures.warnings.append(
                    "No map was drawn: the stresses came without coordinates. To get one, give the mesh as `file` "
                    "and the table as `results` in [model]."
                )
            for spot in detailed(result):
                pictures.spots[spot.rank] |= charts(result, spot)
                if spot.traces:
                    pictures.histories[spot.rank] = history_chart(result, spot)
    except OSError:  # A full disk fails the whole save, which keeps the earlier results.
        raise
    except Exception as error:
        pictures.warnings.append(f"Some pictures could not be drawn ({error!r}). The numbers are complete.")
    return pictures


def _maps(result: Assessment, scratch: Path, pictures: Pictures) -> None:
    from fe_fatigue.outputs.pictures.maps import Shot, close_up, whole_map

    scene = Scene(result)
    spots = [spot for spot in detailed(result) if scene.placed[spot.index]]
    views = [
        scene.whole(),
        *(scene.close_up(spot) for spot in spots),
    ]
    life = life_scale(result.life, result.life_unit, result.design_life)
    wanted = [(view, life) for view in views]
    if result.design_life is not None:
        damage = damage_scale(result.life, result.life_unit, result.design_life)
        wanted += [(view, damage) for view in views[:2]]
    before_factors = len(wanted)
    tightest = result.tightest
    if result.load_factor is not None and tightest and scene.placed[tightest.index]:
        factor_scene, factors = Scene(result, load_factor=True), load_factor_scale(result.load_factor)
        wanted += [(factor_scene.whole(), factors), (factor_scene.close_up(tightest), factors)]
    images = _images(wanted, scratch, pictures.warnings) if scene.mesh.dimension else _painted(wanted)
    shots = [Shot(view, image) for (view, _), image in zip(wanted, images, strict=True)]
    pictures.maps["life.png"] = whole_map(result, scene, spots, life, headline(result), *shots[: len(views)][:2])
    if result.design_life is not None:
        pictures.maps["damage.png"] = whole_map(
            result, scene, spots, damage, verdict(result), *shots[len(views) : before_factors]
        )
    if tightest and shots[before_factors:]:
        title, ringed = (
            f"Lowest load factor: {tightest.load_factor:.4g}",
            [tightest, *(s for s in spots if s is not tightest)],
        )
        pictures.maps["load_factor.png"] = whole_map(
            result, factor_scene, ringed, factors, title, *shots[before_factors:]
        )
    for spot, shot in zip(spots, shots[1 : len(views)], strict=False):
        pictures.spots[spot.rank]["Close-up, in the colours of the life map"] = close_up(result, spot, shot)


def _images(wanted: list[tuple[View, Scale]], scratch: Path, warnings: list[str]) -> list[Array]:
    """All the views from one child process, or else from matplotlib."""
    with (scratch / "views.pickle").open("wb") as file:
        pickle.dump(wanted, file, protocol=5)
    try:
        process = run_module("render", scratch, _PATIENCE)
        if process.returncode == 0:
            return [np.load(scratch / f"view{number}.npy") for number in range(len(wanted))]
        cause = last_words(process)
    except (OSError, subprocess.TimeoutExpired) as error:
        cause = type(error).__name__
    warnings.append(
        f"PyVista could not draw with OpenGL ({cause}), so the maps are simpler ones. "
        "Install OpenGL or its software version (Debian and Ubuntu: apt install libosmesa6)."
    )
    return _painted(wanted)


def _painted(wanted: list[tuple[View, Scale]]) -> list[Array]:
    from fe_fatigue.outputs.pictures.painter import paint

    return [paint(view, scale) for view, scale in wanted]
