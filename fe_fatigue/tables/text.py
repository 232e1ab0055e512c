"""Text and TOML in whatever encoding an editor left them."""

import codecs
import re
import tomllib
from os import PathLike
from pathlib import Path
from typing import Any

from fe_fatigue.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1251", "cp1252", "cp1250", "gb18030", "cp932", "cp949"]
_TOML_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|\'[^\'\n]*\'|#[^\n]*|"(?P<basic>(?:[^"\\\n]|\\[^\n])*)"|(?P<space>\xa0)''',
    re.DOTALL,
)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        cause = "it is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Name a file that you may read.") from None


def read_text(path: str | PathLike[str]) -> str:
    """A file's text, with every kind of line end as a line feed."""
    return decode(read_bytes(Path(path)), Path(path))


def decode(data: bytes, path: Path) -> str:
    encoding = _encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path}: is cut short, or is not {encoding} text. Save it again as UTF-8.") from None
        text = data.decode(_code_page(data), errors="replace")
    if "\0" in text or re.search(r"[\x01-\x08\x0e-\x19]", text[:4096]):
        raise InputError(f"{path}: is not a text file. Save it as plain text, in UTF-8.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or UTF-16 where every other byte is mostly zero."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(len(data[:4096]) / 8, 8 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """The likeliest legacy code page. Digits and signs are the same in all, so a wrong one spoils only words."""
    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data[:100_000]))
    if not re.search(rb"[\xa1-\xff]{3}|[\x81-\x9f][\x80-\xff]|\xa6[\xa1-\xd8]|\xa1\xe6", words):
        return "cp1252"  # Accents and signs that stand alone among ASCII.
    if not re.search(rb"[\x80-\xa7\xa9-\xaf\xb1-\xb7\xb9-\xbf]", words):
        return "cp1251"  # Nothing but the Russian alphabet.
    if re.fullmatch(rb"(?:[ -~]|[\xa1-\xf7][\xa1-\xfe])*", words):
        pairs = re.findall(rb"[\xa1-\xf7][\xa1-\xfe]", words)
        if any(pair[0] > 0xC8 for pair in pairs):  # Past the last of Korean's syllables.
            return "gb18030"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def read_toml(path: str | PathLike[str]) -> dict[str, Any]:
    """A TOML file's tables. A Windows path in double quotes is read as it was typed."""
    text = read_text(path)
    try:
        return tomllib.loads(_TOML_TOKEN.sub(_as_typed, text))
    except (ValueError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        lines = text.rstrip().split("\n")
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line, cause = lines[number - 1].strip(), re.sub(r" \(at .*", "", str(error))
        if re.search("[“”„‘’]", line):
            remedy = 'Use straight quotes (").'
        elif re.search(r"=\s*-?\d+,\d", line):
            remedy = "Write numbers with a decimal point and no separator of thousands."
        elif "overwrite" in cause or "twice" in cause:
            remedy = "Give each key and table once."
        else:
            remedy = 'Write key = value, with text in quotes ("..."), numbers as 0.5, and true or false in lower case.'
        raise InputError(f"{path}, line {number}: not valid TOML ({cause}): {line[:100]!r}. {remedy}") from None


def _as_typed(token: re.Match[str]) -> str:
    """A token of TOML, with a no-break space made plain, and with the backslashes of a Windows path doubled."""
    if token["space"]:
        return " "
    body = token["basic"] or ""
    lone = re.findall(r"\\(.)", re.sub(r'\\(?:\\|"|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})', "", body))
    like_path = re.search(r"^(?:[A-Za-z]:|\.\.?)\\|\.[A-Za-z]\w{0,5}$", body)
    if lone and (like_path or set(lone) - set("btnfr")):
        return '"' + body.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return token[0]
