"""Reads the tests' lives, and which tests were stopped before they failed.

A run-out is marked in the life's own cell, in a column of flags, or by a remark. A remark marks one only if one of its
clauses says just that, and none speaks of a failure: "retest of run-out A3" is about another specimen.
"""

import re

import numpy as np

from fe_fatigue.core.arrays import Array
from fe_fatigue.tables import Column, Table
from fe_fatigue.tables.cells import rows_text

_STOPPED = (
    r"run[\s_-]?outs?|ran out|r[./]?o\.?|dnf|did(?: not|n['’]t) (?:fail|break)"
    r"|(?:no|not|un|without)[\s-]?(?:fail(?:ure|ed)|broken|fracture[d]?|crack(?:s|ed)?)"
    r"|suspended|censored|survived|stopped|discontinued|durchläufer|не разруш\w*|без разруш\w*"
)
_WORD = re.compile(rf"(?<!\w)(?:{_STOPPED})(?!\w)", re.IGNORECASE)
_DENIED = re.compile(rf"\b(?:no|not)(?: an?)?[\s-]+(?:{_STOPPED})", re.IGNORECASE)
_COUNT = r"\d[\d.,^e+×x* ⁰-⁹]*(?:m|k|million|mio\.?)?"
_STATEMENT = re.compile(
    rf"(?:(?:test|specimen)(?: was)? )?(?:(?:{_STOPPED}|(?:at|after|@|>) ?{_COUNT}|{_COUNT} ?cycles|cycles|with) ?)+",
    re.IGNORECASE,
)
_CLAUSE_END = re.compile(r"[;:()!]|,(?!\d)|\.(?: |$)| [-–—/] ")
_FAILURE = re.compile(r"\b(?:fail|broke|fractur|crack|ruptur|bruch|gebrochen|разруш)", re.IGNORECASE)
_INVALID = re.compile(
    r"\b(?:invalid|not valid|void|discard|exclude|reject|outlier|ignore|buckl|grip|thread|ungültig)", re.IGNORECASE
)
_MARK = re.compile(rf"^\s*(?:>=?|≥)|[+→]\s*$|\(?(?<![a-z])(?:{_STOPPED})\)?\s*$", re.IGNORECASE)
_ENDLESS = re.compile(r"[>≥+→∞]|inf(?:inite|inity)?", re.IGNORECASE)
_YES = {"1", "1.0", "true", "yes", "y", "x", "*", "+", "ja", "wahr", "да", "истина"}
_NO = {"0", "0.0", "false", "no", "n", "nein", "falsch", "нет", "ложь"}
_BROKE = {"fail", "failed", "failure", "broken", "fracture", "fractured"}
_BLANK = {"", "-", "–"}


def lives(table: Table, column: Column) -> tuple[Array, Array]:
    """The lives, and which are marked as run-outs in the cell itself: >1e7, 1e7+ or 1e7 (run-out)."""
    cells = table.texts(column)
    for index, cell in enumerate(cells):
        if (_WORD.search(cell) or _ENDLESS.fullmatch(cell)) and not re.search(r"\d", cell):
            message = f"'{cell}' gives no life. Write the cycles at which the run-out was stopped, such as >1e7."
            raise table.error(index, column, message)
    bare = [_MARK.sub("", cell).strip() or cell for cell in cells]
    return table.parse(column, bare), np.array([one != other for one, other in zip(cells, bare, strict=True)])


def flagged(table: Table, column: Column, key: str) -> tuple[Array, Array]:
    """The run-outs and the failures that a `runout` or a `failed` column names. A blank names neither."""
    yes, no, blank = (_YES, _NO | _BROKE, _BLANK) if key == "runout" else (_NO, _YES | _BROKE, set())
    cells = [cell.casefold() for cell in table.texts(column)]
    for index, cell in enumerate(cells):
        if cell not in yes | no | blank and not _WORD.fullmatch(cell):
            raise table.error(index, column, f"'{cell}' does not say whether the test failed. Write yes or no.")
    return np.array([cell not in no | blank for cell in cells]), np.array([cell in no for cell in cells])


def remarked(table: Table, column: Column, runout: Array, failed: Array) -> tuple[Array, list[str]]:
    """The run-outs that a column of remarks adds to those known, and warnings. It cannot overrule `failed`."""
    remarks = [_DENIED.sub("", cell) for cell in table.texts(column)]
    stated = np.array([_states_a_runout(remark) for remark in remarks]) & ~failed
    mentioned = np.array([bool(_WORD.search(remark)) for remark in remarks]) & ~stated & ~runout
    doubted = np.array([bool(_INVALID.search(remark)) for remark in remarks])
    findings = (
        (stated, "marks run-outs in {}."),
        (mentioned, "mentions a run-out in {}, taken as failed all the same. Mark run-outs in a `runout` column."),
        (doubted, "casts doubt on {}, fitted all the same. To leave a test out, begin its row with ##."),
    )
    return stated, [
        f"The column '{column.name}' {text.format(rows_text(table.rows[rows]))}"
        for rows, text in findings
        if rows.any()
    ]


def _states_a_runout(remark: str) -> bool:
    clauses = [clause.strip() for clause in _CLAUSE_END.split(remark)]
    stated = any(_WORD.search(clause) and _STATEMENT.fullmatch(clause) for clause in clauses)
    return stated and not _FAILURE.search(_WORD.sub("", remark))


def unmarked(life: Array, runout: Array) -> Array:
    """Failures at the very same round life, the longest: they look like run-outs."""
    top = (life == life.max()) & ~runout
    return top & bool(life.max() % 10_000 == 0 and (top.sum() > 1 or life.max() % 1_000_000 == 0))
