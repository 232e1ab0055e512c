"""What all matplotlib figures share. pyplot is never used, so a script's own figures and backend are left alone."""

import io
from contextlib import AbstractContextManager

from matplotlib import font_manager, style
from matplotlib.figure import Figure

DPI = 100
INK, FAINT, ALARM, BLUE = "#1b2028", "#5d6673", "#b20a22", "#2a62b0"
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


def legible(name: str | None, longest: int = 40) -> str:
    """A user's name for something, shortened to fit; or nothing, if the font lacks its script."""
    text = " ".join((name or "").split())
    known = font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap()
    if any(ord(letter) not in known for letter in text):
        return ""
    return text if len(text) <= longest else text[: longest - 1] + "…"
