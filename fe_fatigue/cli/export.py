"""`fe-fatigue export`."""

from pathlib import Path
from typing import Annotated

import typer

from fe_fatigue.cli.common import warn


def command(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The output folder of a run, or its result.h5.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.frd|FILE.csv", help="A CalculiX result, or a table.")
    ],
    freecad: Annotated[
        bool, typer.Option("--freecad", help="Also store log10 life as the temperature, which FreeCAD can show.")
    ] = False,
) -> None:
    """Write a saved result for a solver's own viewer."""
    from fe_fatigue.outputs.export.export_file import export
    from fe_fatigue.outputs.export.marked_fields import legend
    from fe_fatigue.outputs.files.archive import read_archive

    result = read_archive(directory)
    warn(export(result, output, freecad))
    warn(f"Not passed. {reason}" for reason in result.reasons)
    print(f"Wrote {output}.", *legend(result), sep="\n")
