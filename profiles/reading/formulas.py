"""Names that a spreadsheet would take for formulas: guarded when written, restored when read."""

import re

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def spreadsheet(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def from_spreadsheet(text: str) -> str:
    """Undo ``spreadsheet``."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
