"""`fe-fatigue view`."""

from pathlib import Path
from typing import Annotated

import typer

from fe_fatigue.core.errors import InputError


def command(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The output folder of a run, or its result.h5.")],
) -> None:
    """Show a saved life map in an interactive window."""
    import numpy as np

    from fe_fatigue.outputs.files.archive import read_archive
    from fe_fatigue.outputs.pictures.showing import NoWindowError, open_window

    result = read_archive(directory)
    if not np.isfinite(result.mesh.points).any():
        raise InputError(f"{directory} has no map: its stresses came without coordinates. Read its report.html.")
    try:
        open_window(result)
    except NoWindowError as error:
        raise InputError(f"{error} Without a window, open life.png or report.html, or life.vtu in ParaView.") from None
