"""Read TOML as editors save it, and check its values. Each check returns the clean value."""

import codecs
import math
import tomllib
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from solvers.errors import suggestion

Check = Callable[[Any], Any]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, which is its first half
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class ConfigError(ValueError):
    """A study cannot be run as it was described."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file's or a key's name in front of any complaint."""
    try:
        yield
    except ValueError as error:
        raise ConfigError(f"{place}: {error}") from error


def read_toml(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise ConfigError(f"cannot be read: {error.strerror}") from error
    try:
        source = raw.decode(_encoding(raw))
    except UnicodeDecodeError as error:
        row = raw.count(b"\n", 0, error.start) + 1
        raise ConfigError(f"line {row} is not UTF-8; save the file as UTF-8") from error
    try:
        return tomllib.loads(source.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"not valid TOML: {error}") from error


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # TOML starts with an ASCII character, so a zero byte gives away UTF-16 without a mark.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(raw.find(b"\0", 0, 2), "utf-8-sig")


def nearest(word: str, known: Iterable[str]) -> str:
    """Return a sentence that names the nearest known word, or else all of them."""
    names = list(dict.fromkeys(known))
    return suggestion(word, names).strip() or f"Choose from {', '.join(names)}."


def table(value: Any, checks: Mapping[str, Check]) -> dict[str, Any]:
    clean = {}
    for key, item in mapping(value).items():
        if key not in checks:
            raise ConfigError(f"unknown key {key!r}. {nearest(key, checks)}")
        with located(key):
            clean[key] = checks[key](item)
    return clean


def mapping(value: Any) -> dict[str, Any]:
    return _require(isinstance(value, dict), "a table", value)


def text(value: Any) -> str:
    return _require(isinstance(value, str) and bool(value.strip()), "text", value).strip()


def line(value: Any) -> str:
    plain = not any(unicodedata.category(char) in ("Cc", "Zl", "Zp") for char in text(value))
    return _require(plain, "one line of text", value).strip()


def flag(value: Any) -> bool:
    return _require(isinstance(value, bool), "true or false", value)


def number(value: Any) -> float:
    return float(_require(_is_number(value), "a number", value))


def positive(value: Any) -> float:
    return float(_require(_is_number(value) and value > 0, "a number above 0", value))


def fraction(value: Any) -> float:
    return _require(_is_number(value) and 0 < value < 1, "a number between 0 and 1", value)


def count(value: Any, least: int = 1) -> int:
    whole = _is_number(value) and value == int(value) and value >= least
    return int(_require(whole, f"a whole number, {least} or more", value))


def one_of(*words: str) -> Check:
    def check(value: Any) -> str:
        if (word := text(value).lower()) not in words:
            raise ConfigError(f"unknown value {value!r}. {nearest(word, words)}")
        return word

    return check


def list_of(check: Check) -> Check:
    return lambda value: [check(item) for item in _require(type(value) is list, "a list", value)]


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and -math.inf < value < math.inf and abs(value) < 1e300


def _require(holds: bool, wanted: str, value: Any) -> Any:
    if not holds:
        shown = str(value).lower() if isinstance(value, bool) else repr(value)
        raise ConfigError(f"must be {wanted}, not {shown}")
    return value
