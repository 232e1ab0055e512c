"""The output folder: which files are ours, and writing them as one."""

from pathlib import Path

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.staging import PNG_MARK, has_mark, publish, staging
from fe_fatigue.outputs.files import tables
from fe_fatigue.outputs.files.archive import write_archive
from fe_fatigue.outputs.files.grid import write_vtu
from fe_fatigue.outputs.pictures.drawing import Pictures, draw
from fe_fatigue.outputs.report.page import report_text

# Each output, and what its first bytes hold when we wrote it. summary.json is last: it marks a complete set.
_MARKS = {
    "life.png": PNG_MARK,
    "damage.png": PNG_MARK,
    "load_factor.png": PNG_MARK,
    "life.vtu": b"<!-- fe-fatigue",
    "result.h5": b"fe-fatigue",
    "hotspots.csv": b"rank,node,x,y,z,feature,life,",
    "paths.csv": b"rank,node,distance,equivalent,",
    "report.html": b'<meta name="generator" content="fe-fatigue',
    "summary.json": b'"generator": "fe-fatigue"',
}


def save(result: Assessment, directory: Path, pictures: bool) -> list[str]:
    """Write every output, whole or not at all. Returns warnings about the pictures."""
    inputs = [Path(name) for name in result.provenance.get("inputs", {})]
    warnings = result.warnings  # Finds the hot spots, which may fail, before anything is made.
    with staging(directory) as stage:
        write_vtu(result, stage / "life.vtu")
        write_archive(result, stage / "result.h5")
        drawn = draw(result, stage) if pictures else Pictures()
        for name, image in drawn.maps.items():
            (stage / name).write_bytes(image)
        texts = {
            "hotspots.csv": tables.hotspots_text(result),
            "paths.csv": tables.paths_text(result),
            "summary.json": tables.summary_text(result, warnings + drawn.warnings),
            "report.html": report_text(result, drawn),
        }
        for name, text in texts.items():
            (stage / name).write_bytes(text.encode(errors="backslashreplace"))
        # An earlier run's tables stay ours after a spreadsheet has saved them in its own way.
        resaved = {"hotspots.csv": b"rank", "paths.csv": b"rank"}
        earlier_run = has_mark(directory / "summary.json", _MARKS["summary.json"])
        publish(stage, directory, _MARKS | resaved if earlier_run else _MARKS, inputs)
    return drawn.warnings
