"""A study in a real Jupyter kernel, in a folder whose files have our packages' names."""

import os

import pytest

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")

FILES = {
    "solvers.py": "from configs.mine import RATE\ndef shrink(x): return RATE * x",
    "configs/mine.py": "RATE = 0.5",
    "profiles.py": "MINE = True",
    "benchmarks/__init__.py": "",
    "benchmarks/mine.py": "def bowl(x): return float(x @ x)",
}
STUDY = """
import solvers, ssdfo_bench
from benchmarks.mine import bowl

def solve(fun, x0):
    while True:
        fun(x0 := solvers.shrink(x0))

mine = {"<b>halving": solve, "idle": lambda fun, x0: x0}
results = ssdfo_bench.run(solvers=mine, problems=[("bowl", bowl, [1, 1], 0)], jobs=1)
results
"""
AFTERWARDS = """
import profiles, sys
print(results.runs.nf.max(), profiles.MINE, sys.modules["solvers"] is solvers)
"""


def test_a_cell_shows_the_bar_the_table_and_the_profiles(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / ".ipython"))
    if "PYTHONPATH" in os.environ:  # IPython puts that before the notebook's folder
        monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    cells = [nbformat.v4.new_code_cell(code) for code in (STUDY, "results.profiles()", AFTERWARDS)]
    notebook = nbformat.v4.new_notebook(cells=cells)

    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)

    (*said, table), (*_, figure), (afterwards,) = (cell.outputs for cell in notebook.cells)
    assert "2/2 runs 100% |" in "".join(each.text for each in said)
    assert "<table" in table.data["text/html"] and "&lt;b&gt;halving" in table.data["text/html"]
    assert len(figure.data["image/png"]) > 10_000
    assert afterwards.text == "7 True True\n"  # 4^-7 is the first power below 1e-4
