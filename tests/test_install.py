"""The project as users get it: from a wheel or a git URL, outside the checkout, and by make."""

import csv
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib.metadata import requires
from pathlib import Path

import pytest

from benchmarks.store import read_store

ROOT = Path(__file__).parents[1]
ENVIRONMENT = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "MAKEFLAGS")}


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


def install(folder, *source):
    """Make an environment that borrows the dependencies, but not the link to the checkout."""
    pytest.importorskip("hatchling")
    venv.create(folder, symlinks=True)
    site = next(folder.glob("lib/*/site-packages"))
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    flags = "--no-deps", "--no-build-isolation", "--ignore-installed", "--no-compile"
    run(folder / "bin/python", "-m", "pip", "install", *flags, *source, cwd=folder)
    return site


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def check_that_the_users_folders_are_not_hidden(env, work):
    names = "benchmarks", "configs", "profiles", "solvers"
    write(work, {f"{name}/mine.py": f"X = {name!r}" for name in names})
    script = "".join(f"from {name}.mine import X; print(X)\n" for name in names)
    script += "from benchmarks.problems import select; print(len(select()))"
    assert run(env / "bin/python", "-c", script, cwd=work).split() == [*names, "508"]


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_study_has_the_published_runs_and_works_beside_our_names(source, tmp_path):
    env, work = tmp_path / "env", tmp_path / "work"
    site = install(env, source(tmp_path))
    compass = (ROOT / "examples/compass.py").read_text("utf-8")
    wrong = "raise SystemExit('the wrong module')"
    write(work, {"solvers.py": compass, "benchmarks/__init__.py": wrong, "profiles.py": wrong})

    chosen = "--solvers", "solvers.py:solve", "--problems", "BEALE", "--baseline", "published"
    command = env / "bin/ssdfo-bench", "run", "small", *chosen, "--out", "out"
    run("env", "PYTHONPATH=.", *command, cwd=work)

    rows = csv.DictReader((work / "out/report/runs.csv").read_text("utf-8-sig").splitlines())
    got = {row["solver"]: (row["status"], int(row["nf"])) for row in rows}
    published = read_store(ROOT / "results/published/small")[0].query("problem == 'BEALE'")
    assert got.pop("solvers")[0] == "solved"
    assert got == {each.solver: (each.status, each.nf) for each in published.itertuples()}
    assert (work / "out/report/index.html").stat().st_size > 1e6
    where = run(env / "bin/python", "-c", "import ssdfo; print(ssdfo.__file__)", cwd=work)
    assert where.startswith(str(env))

    archive = site / "benchmarks/store/published.zip"
    stores = {each.parent.name for each in ROOT.glob("results/published/*/study.json")}
    assert {each.name for each in zipfile.Path(archive).iterdir()} == stores
    assert archive.stat().st_size < 4.5e6  # so that the wheel stays under 5 MB
    check_that_the_users_folders_are_not_hidden(env, tmp_path / "folders")


def test_an_editable_install_hides_no_folder_of_the_users(tmp_path):
    pytest.importorskip("editables")
    install(tmp_path / "env", "--editable", ROOT)
    check_that_the_users_folders_are_not_hidden(tmp_path / "env", tmp_path / "folders")


def test_the_solver_alone_needs_numpy_and_scipy_with_no_upper_pin():
    needs = [need for need in requires("ssdfo") if "extra ==" not in need]
    assert [need.split(">=")[0] for need in needs] == ["numpy", "scipy"]
    assert not any("<" in need for need in needs)


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_passes_on_the_users_text_unchanged():
    text = "my $(shell echo x) `id` \"'file.py:solve,SSDFO+"
    echo = r"BENCH=printf '%s\n'"
    out = run("make", "-s", "-o", "install", "benchmark-small", echo, f"SOLVERS={text}", cwd=ROOT)
    assert out.splitlines() == ["run", "small", "--solvers", text]
