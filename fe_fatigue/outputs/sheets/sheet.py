"""A short account of something, as plain text for a terminal or as HTML for a notebook."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def text(self) -> str:
        """Aligned, and never wrapped or cut, so that it reads the same in a log. Numbers get four figures."""
        cells = [list(self.header), *([_cell(value) for value in row] for row in self.rows)]
        widths = [max(len(row[column]) for row in cells) for column in range(len(self.header))]
        lines = ("  ".join(text.ljust(width) for text, width in zip(row, widths, strict=True)) for row in cells)
        return "\n".join(line.rstrip() for line in lines)

    def html(self) -> str:
        body = "\n".join(_row("td", row) for row in self.rows)
        return f"<table>\n<thead>{_row('th', self.header)}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"


@dataclass(frozen=True)
class Sheet:
    """A title, then paragraphs and tables in their order, then warnings."""

    title: str
    parts: Sequence[str | Table] = ()
    warnings: Sequence[str] = field(default_factory=list)

    def text(self, with_warnings: bool = True) -> str:
        """The commands leave the warnings out, and print them on standard error."""
        parts = [part if isinstance(part, str) else part.text() for part in self.parts]
        warnings = "\n".join(f"warning: {message}" for message in self.warnings if with_warnings)
        return "\n\n".join(filter(None, [self.title, *parts, warnings]))

    def html(self) -> str:
        parts = [_paragraph(part) if isinstance(part, str) else part.html() for part in self.parts if part]
        warnings = [f"<p><b>Warning:</b> {escape(message)}</p>" for message in self.warnings]
        title = [f"<p><b>{escape(self.title)}</b></p>"] if self.title else []
        # These classes stop Jupyter from reading dollar signs as mathematics.
        opening = '<div class="tex2jax_ignore mathjax_ignore">'
        return "\n".join([opening, *title, *parts, *warnings, "</div>"])


def _paragraph(text: str) -> str:
    return f"<p>{'<br>'.join(map(escape, text.splitlines()))}</p>"


def _row(tag: str, cells: Iterable[Any]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(_cell(cell))}</{tag}>" for cell in cells) + "</tr>"


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
