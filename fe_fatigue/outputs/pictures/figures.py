"""What all matplotlib figures share. pyplot is never used, so a script's own figures and backend are left alone."""

import io
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from matplotlib import font_manager, style
from matplotlib.figure import Figure

from fe_fatigue.core.errors import InputError
from fe_fatigue.tables.text import read_bytes

DPI = 100
INK, FAINT, ALARM, BLUE = "#1b2028", "#5d6673", "#b20a22", "#2a62b0"
# For plots of tests: a marker and a colour for each group, and the line of each scatter band by its factor.
MARKERS = tuple(zip("osD^vP", ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"), strict=True))
BANDS: dict[int, Any] = {2: "--", 3: "-.", 5: ":"}
STYLE = [
    "default",
    {
        "font.size": 13,
        "text.parse_math": False,  # A name may hold a dollar sign.
        "text.color": INK,
        "axes.labelcolor": INK,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 14,
        "axes.titlelocation": "left",
        "grid.color": "#e4e7eb",
        "legend.frameon": False,
        "legend.fontsize": 12,
    },
]


def styled() -> AbstractContextManager[None]:
    return style.context(STYLE)  # type: ignore[arg-type]


def png(figure: Figure) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=DPI, metadata={"Software": "fe-fatigue"})
    return data.getvalue()


def check_replaceable(path: Path) -> None:
    """Refuses a name that is no picture's, or that someone else's file has."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a picture's name ends in .png, .svg or .pdf. Choose such a name.")
    if path.is_file() and b"fe-fatigue" not in read_bytes(path):
        raise InputError(f"{path} was not drawn by fe-fatigue. Move it, or name another picture (--picture).")


def image(figure: Figure, path: Path) -> bytes:
    """In the format that the name asks for, marked as ours."""
    form, data = path.suffix[1:].lower(), io.BytesIO()
    figure.savefig(data, format=form, dpi=110, metadata={"Software" if form == "png" else "Creator": "fe-fatigue"})
    return data.getvalue()


def legible(name: str | None, longest: int = 40) -> str:
    """A user's name for something, shortened to fit; or nothing, if the font lacks its script."""
    text = " ".join((name or "").split())
    known = font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap()
    if any(ord(letter) not in known for letter in text):
        return ""
    return text if len(text) <= longest else text[: longest - 1] + "…"
