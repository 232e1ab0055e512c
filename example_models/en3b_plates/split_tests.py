"""Turns the published tests into three tables for `fe-fatigue calibrate`, which it writes in the working folder.

From the repository's root: python -m example_models.en3b_plates.split_tests en3b-plates.csv

The published table has the columns geometry, ratio, sigma_a (the amplitude on the gross section, in MPa) and cycles.
"""

import csv
import os
import sys
from pathlib import Path

STRESS = 100.0  # MPa, at which the plates are solved.


def table_for(geometry: str, ratio: float) -> str:
    """The curve and L are fitted to the first, and Walker's gamma to the second. The third is only predicted."""
    if ratio == -1 and geometry in ("plate-V", "plate-hole-8"):
        return "reversed.csv"
    return "tensile.csv" if geometry == "plate-hole-8" else "others.csv"


def main(published: Path) -> None:
    tables: dict[str, list[str]] = {}
    for test in csv.DictReader(published.read_text("utf-8").splitlines()):
        ratio = float(test["ratio"])
        maximum = 2 * float(test["sigma_a"]) / (1 - ratio)
        job = os.path.relpath(Path(__file__).with_name(f"{test['geometry']}.toml"))
        rows = tables.setdefault(table_for(test["geometry"], ratio), ["job,scale,ratio,cycles"])
        rows.append(f"{job},{maximum / STRESS:.6g},{ratio:g},{test['cycles']}")
    for name, rows in tables.items():
        Path(name).write_text("\n".join([*rows, ""]), "utf-8")
        print(f"{name}: {len(rows) - 1} tests")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
