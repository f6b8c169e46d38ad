import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser

from profiles import StudyInfo, write_report
from profiles.output.figures.lettering import lettering
from profiles.output.mathematics import SYMBOLS, readable
from profiles.output.tables.latex import latex

PIECES = [
    *("x", "2", "μ", "-", "^", "_", "{", "}", "$", "%", "\\", r"\mu", r"\frac", r"\hat"),
    *(r"\sqrt", r"\mathrm", r"\log", r"\input", r"\(", r"\)", "[", "<", "|", "*"),
]
LABELS = st.lists(st.sampled_from(PIECES), max_size=6).map(lambda parts: rf"$\({''.join(parts)}\)")
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")


def compiled(folder, body):
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (folder / "all.tex").write_text(preamble + body + r"\end{document}", encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "-no-shell-escape", "all"]
    subprocess.run(command, cwd=folder, capture_output=True, check=False, timeout=120)
    return (folder / "all.log").read_text("latin-1")


@pytest.mark.parametrize(
    ("label", "tex", "text"),
    [
        (r"ES \(\sigma_0=10^{-2}\)", r"ES $\sigma _{0}=10^{-2}$", "ES σ₀=10⁻²"),
        (r"\(\frac{\mu_w}{2}\)", r"$\frac{\mu _{w}}{2}$", "(μ_w)/2"),
        ("(μ/λ) é ½", r"($\mu$/$\lambda$) \'{e} 1/2", "(μ/λ) é ½"),
        (r"$\mu$", r"\$\textbackslash{}mu\$", r"$\mu$"),
    ],
)
def test_only_what_is_marked_is_a_formula(label, tex, text):
    assert (latex(label), readable(label)) == (tex, text)


@pytest.mark.parametrize("source", [r"\input{x}", "x^^5c", "x}{", "x^1^2", "%", "", "{" * 999])
def test_what_is_not_understood_stays_text(source):
    label = rf"\({source}\)"
    assert readable(label) == label
    assert latex(label).startswith(r"\textbackslash{}(")


@settings(max_examples=200)
@given(LABELS)
def test_matplotlib_sets_every_formula_that_is_taken(label):
    words = lettering(label)
    if words["parse_math"]:
        assert MathTextParser("path").parse(words["text"]).width > 0
    else:
        assert words["text"] == readable(label)


def test_matplotlib_knows_every_symbol():
    for name in SYMBOLS:
        assert MathTextParser("path").parse(lettering(rf"\(\{name}\)")["text"]).glyphs


@needs_latex
def test_the_tables_and_any_label_compile(answers, tmp_path):
    runs = answers.replace({"solver": {"A": "(μ/λ)-ES 中 &", "B": r"[\(\mu_1^{\ell}\)"}})
    write_report(runs, tmp_path, StudyInfo(score="final"), parts=["tables"])
    labels = [rf"\({a}{b}{c}\)" for a in PIECES for b in PIECES for c in ("", "x", "_x")]
    labels += [rf"\(\{name}\)" for name in SYMBOLS]
    labels += map(chr, [*range(32, 0x400), *range(0x2000, 0x2300), 0x1F600])
    tables = r"\input{table}\input{intervals}\input{ratios}"
    log = compiled(tmp_path, tables + "\n\n".join(map(latex, labels)))
    assert "Output written" in log, log[-1000:]
