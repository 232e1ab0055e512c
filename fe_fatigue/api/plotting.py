"""`Result.plot`: a picture in a notebook, and a window from a script."""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

from fe_fatigue.analysis.assessment import Assessment
from fe_fatigue.core.errors import InputError
from fe_fatigue.core.staging import PNG_MARK, write_whole
from fe_fatigue.outputs.export.export_file import refuse_to_replace
from fe_fatigue.outputs.pictures.showing import NoWindowError, life_picture, open_window


def plot(result: Assessment, path: Path | None) -> None:
    if not np.isfinite(result.mesh.points).any():
        raise InputError("The result has no map: its stresses came without coordinates. Print it for its hot spots.")
    if path is not None:
        if path.suffix.casefold() != ".png":
            raise InputError(f"{path}: the life map's name ends in .png. Choose such a name.")
        refuse_to_replace(path, PNG_MARK, result)
        picture, notes = life_picture(result)
        write_whole(path, picture)
    elif _in_notebook():
        from IPython.display import Image, display

        picture, notes = life_picture(result)
        display(Image(picture))
    else:
        notes = _window_or_file(result)
    for note in notes:
        warnings.warn(note, stacklevel=3)


def _in_notebook() -> bool:
    """Jupyter, Colab, Spyder and VS Code run a kernel, which can show pictures. IPython in a terminal does not."""
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def _window_or_file(result: Assessment) -> list[str]:
    try:
        open_window(result)
    except NoWindowError as error:
        picture, notes = life_picture(result)
        with tempfile.NamedTemporaryFile(prefix="fe-fatigue-", suffix=".png", delete=False) as file:
            file.write(picture)
        return [f"{error} The map is saved as {file.name}; `plot('life.png')` chooses the name.", *notes]
    return []
