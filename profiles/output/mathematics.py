r"""Mathematics in a label, between ``\(`` and ``\)``.

Only a small part of TeX is taken: what LaTeX without packages and Matplotlib both set, and what can
be spelled in Unicode. Anything else stays text, so a label can never run a command.
"""

import re
import unicodedata
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega epsilon vartheta phi "
    "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_SIGNS = "le ge ne approx sim pm times cdot infty nabla partial ell to leftarrow in star ldots"
SYMBOLS = {
    **dict(zip(_GREEK.split(), "αβγδεζηθικλμνξπρςστυφχψωϵϑϕΓΔΘΛΞΠΣΥΦΨΩ", strict=True)),
    **dict(zip(_SIGNS.split(), "≤≥≠≈∼±×·∞∇∂ℓ→←∈⋆…", strict=True)),
}
_SAME = {"le": "leq", "ge": "geq", "ne": "neq"}  # the spellings that every Matplotlib knows
COMMANDS = {symbol: "\\" + _SAME.get(name, name) for name, symbol in SYMBOLS.items()}
SYMBOLS |= {_SAME[name]: SYMBOLS[name] for name in _SAME}
_WORDS = ("log", "exp", "min", "max")
# Each command with arguments, and its spelling in Unicode.
_FORMS = {
    **dict.fromkeys(("mathrm", "mathbf", "mathit", "mathcal"), "{}"),
    "hat": "{}\u0302",
    "bar": "{}\u0304",
    "tilde": "{}\u0303",
    "sqrt": "√{}",
    "frac": "{}/{}",
}
SCRIPTS = {
    "^": dict(zip("0123456789+−()n", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿ", strict=True)),
    "_": dict(zip("0123456789+−()", "₀₁₂₃₄₅₆₇₈₉₊₋₍₎", strict=True)),
}
_DEEPEST = 4  # levels of braces; Matplotlib's parser is recursive and slow
_SPAN = re.compile(r"\\\((.*?)\\\)")


class Formula(NamedTuple):
    tex: str
    unicode: str


def pieces(text: str) -> Iterator[str | Formula]:
    """Yield the plain parts of a text and its formulas."""
    for index, part in enumerate(_SPAN.split(text)):
        yield (_formula(part) or rf"\({part}\)") if index % 2 else part


def readable(text: str) -> str:
    """Return the text with its formulas spelled in Unicode."""
    return "".join(part if isinstance(part, str) else part.unicode for part in pieces(text))


def misses_formula(text: str) -> bool:
    """Say whether the text opens a formula that is not understood."""
    return any(isinstance(part, str) and r"\(" in part for part in pieces(text))


def _formula(source: str) -> Formula | None:
    tokens = deque(re.findall(r"\\[A-Za-z]+|\S", source + "}"))
    try:
        formula = _sequence(tokens, 0)
    except (ValueError, IndexError):
        return None
    return None if tokens else formula


def _sequence(tokens: deque[str], depth: int) -> Formula:
    """Read up to and including the closing brace."""
    if depth > _DEEPEST or tokens[0] == "}":
        raise ValueError
    tex = text = ""
    while tokens[0] != "}":
        atom = Formula("", "") if tokens[0] in SCRIPTS and not tex else _atom(tokens, depth)
        tex, text, free = tex + atom.tex, text + atom.unicode, set(SCRIPTS)
        while tokens[0] in free:
            free.remove(sign := tokens.popleft())
            script = _argument(tokens, depth)
            tex += f"{sign}{{{script.tex}}}"
            small = [SCRIPTS[sign].get(character, "") for character in script.unicode]
            text += "".join(small) if all(small) else sign + _bracketed(script.unicode)
    tokens.popleft()
    return Formula(tex, text)


def _atom(tokens: deque[str], depth: int) -> Formula:
    token = tokens.popleft()
    name = token[1:] if token.startswith("\\") else ""
    if token == "{":
        inner = _sequence(tokens, depth + 1)
        return Formula(f"{{{inner.tex}}}", inner.unicode)
    if name in _FORMS and depth < _DEEPEST:
        parts = [_argument(tokens, depth) for _ in range(_FORMS[name].count("{}"))]
        texts = [p.unicode if _FORMS[name] == "{}" else _bracketed(p.unicode) for p in parts]
        return Formula(token + "".join(f"{{{p.tex}}}" for p in parts), _FORMS[name].format(*texts))
    if name in _WORDS:
        return Formula(token + " ", name + " ")
    symbol = SYMBOLS.get(name, token if token in COMMANDS else unicodedata.normalize("NFKC", token))
    if symbol in COMMANDS:
        return Formula(COMMANDS[symbol] + " ", symbol)
    if re.fullmatch(r"[A-Za-z0-9+\-−=/(),.:;<>|\[\]!*]", token):
        return Formula(token.replace("−", "-"), token.replace("-", "−"))
    raise ValueError


def _argument(tokens: deque[str], depth: int) -> Formula:
    """Read a script or a command's argument, without its braces."""
    if tokens[0] != "{":
        return _atom(tokens, depth + 1)
    tokens.popleft()
    return _sequence(tokens, depth + 1)


def _bracketed(text: str) -> str:
    return text if len(text) == 1 or text.isdigit() else f"({text})"
