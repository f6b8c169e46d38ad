import contextlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.problems import Variation
from benchmarks.study import ConfigError, Setting, choose, load_study
from benchmarks.study.keys import KEYS
from solvers import registry

EVERYTHING = """
name = "Größe"  # a remark
problems = ["rosenbr", "ARWHEAD:100", "TRIDIA"]
max_n = 20
solvers = ["ssdfo", {solver = "SSDFO", label = "m = 3", options = {memory = 3}, secmax = 2}]
secmax = 1.5
nfmax_per_n = 1e3
tolerance = 1e-2
memory_mb = 5e2
seeds = [4, 2]
incremental = false
optimum = "local"

[groups]
mine = ["m = 3", "sdbox"]

[variation]
start = "shifted"
digits = 3.0
"""


def load(folder, text, encoding="utf-8"):
    (folder / "my.toml").write_bytes(text.encode(encoding))
    return load_study(str(folder / "my.toml"))


def labels(holder):
    return [entrant.label for entrant in holder.entrants]


def names(holder):
    return [instance.name for instance in holder.instances]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_every_key_is_read_however_the_file_was_saved(tmp_path, encoding, line_end):
    study = load(tmp_path, EVERYTHING.replace("\n", line_end), encoding)
    assert (study.name, study.secmax, study.memory_mb, study.seeds) == ("Größe", 1.5, 500, (4, 2))
    assert study.setting == Setting(
        1e-2, 1000, False, "s2mpj", "local", Variation("shifted", digits=3)
    )
    assert type(study.setting.nfmax_per_n) is int
    assert names(study) == ["ROSENBR:2", "ARWHEAD:100", "TRIDIA:10", "TRIDIA:20"]
    assert labels(study) == ["SSDFO", "m = 3", "SDBOX"]
    assert (study.entrants[1].solver.options, study.entrants[1].secmax) == ({"memory": 3}, 2)
    assert study.groups == {"mine": ("m = 3", "SDBOX")}


def test_a_legacy_code_page_is_not_guessed(tmp_path):
    with pytest.raises(ConfigError, match=r"my\.toml: line 2 is not UTF-8"):
        load(tmp_path, EVERYTHING, "cp1252")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("secmx = 1", "unknown key 'secmx'. Did you mean secmax?"),
        ("secmax = '1'", "secmax: must be a number above 0, not '1'"),
        ("secmax = true", "secmax: must be a number above 0, not true"),
        ("secmax = nan", "secmax: must be"),
        ("secmax = 1,5", "not valid TOML"),
        ("nfmax_per_n = 1.5", "nfmax_per_n: must be a whole number"),
        ("tolerance = 1", "tolerance: must be a number between 0 and 1"),
        ("seeds = []", "seeds: the list is empty"),
        ("seeds = 20220401", "at most 10000; for one seed write [20220401]"),
        ("seeds = [-1]", "seeds: must be a whole number, 0 or more"),
        ("name = '../up'", "name: '../up' cannot name a folder"),
        ('solvers = [{solver = "BFO", label = "a\\nb"}]', "label: must be one line of text"),
        ("optimum = 'locl'", "optimum: unknown value 'locl'. Did you mean local?"),
        ("solvers = 'SSDFO'", "solvers: must be a list"),
        ("solvers = ['SDBX']", "solvers: there is no solver 'SDBX'. Did you mean SDBOX?"),
        ("solvers = [{label = 'a'}]", 'lacks the key "solver"'),
        ("solvers = [{solver = 'SSDFO', lable = 'a'}]", "Did you mean label?"),
        ("solvers = [{solver = 'SSDFO', options = {memry = 3}}]", "memory"),
        ("solvers = ['SSDFO', {solver = 'BFO', label = 'ssdfo'}]", "two different solvers"),
        ("groups = {a = ['gone.py:solve']}", "groups: a: there is no solver file"),
        ("groups = {ssdfo = ['BFO']}", "groups: ssdfo: a solver has that name"),
        ("[groups]\na = ['BFO']\nsecmax = 3", "move it above"),
        ("[variation]\ndigits = 3\nsecmax = 3", "move it above"),
        ("problems = ['ROSENBRO']", "problems: unknown problem 'ROSENBRO'; did you mean ROSENBR"),
        ("problems = ['ARWHEAD']\nmax_n = 30", "name one of ARWHEAD:100"),
        ("problems = []", "no instance is selected"),
        ("min_n = 9\nmax_n = 3", "no instance is selected, min_n = 9, max_n = 3"),
        ("variation = {permut = true}", "variation: unknown key 'permut'. Did you mean permute?"),
        ("variation = {absolute_noise = -1}", "variation: absolute_noise must be"),
        ("groups = {rest = ['BFO']}\non_request = ['rst']", "on_request: there is no group 'rst'"),
        ("extends = 'smal'", "extends: 'smal' is neither a built-in study nor a file. Did you"),
        ("extends = 'my.toml'", "extends itself"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_cure(tmp_path, text, words):
    with pytest.raises(ConfigError) as caught:
        load(tmp_path, text)
    assert str(caught.value).startswith(f"{tmp_path / 'my.toml'}: ")
    assert words in str(caught.value)


anything = st.recursive(
    st.booleans() | st.integers(-5, 5) | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["solver", "label", "options", "start", ""]), inner)
    ),
    max_leaves=4,
)


@given(anything)
def test_any_value_of_any_key_is_taken_or_refused_in_one_line(value):
    for check in KEYS.values():
        try:
            check(value)
        except ValueError as error:
            assert "\n" not in str(error)


def test_paths_are_relative_to_the_file_that_names_them(project):
    Path("deeper").mkdir()
    Path("deeper/child.toml").write_text("extends = '../study.toml'\nseeds = 2")
    with contextlib.chdir("deeper"):
        study = load_study("child.toml")
    assert (study.name, study.secmax, study.seeds) == ("child", 20, (0, 1))
    assert labels(study) == ["walk", "short"]
    assert names(study) == ["bowl2:2", "bowl3:3", "bowl4:4"]


def test_solvers_add_to_the_groups_of_an_extended_study(project):
    study = load(project, "extends = 'large'\nsolvers = ['walk.py:solve']")
    assert labels(study) == ["walk", *labels(load_study("large"))]


@pytest.mark.parametrize(
    ("band", "instances", "solvers", "secmax"),
    [("small", 177, 20, 180), ("medium", 124, 11, 420), ("large", 207, 6, 1200)],
)
def test_the_bands_are_the_papers(band, instances, solvers, secmax):
    study = load_study(band)
    assert (len(study.instances), len(study.groups["paper"])) == (instances, solvers)
    assert (study.band, study.secmax, study.setting) == (band, secmax, Setting(1e-4, 1000))
    assert not set(study.groups["paper"]) & set(study.groups["today"])
    assert {entrant.secmax for entrant in study.entrants} == {None}


def test_a_group_on_request_runs_only_when_it_is_asked_for(tmp_path):
    study = load(tmp_path, "extends = 'small'\nsolvers = ['SBPLX']")
    assert set(labels(choose(study))) == {"SBPLX", *study.groups["paper"], *study.groups["today"]}
    assert labels(choose(study, ["others"])) == ["BFGS", "Powell", "BOBYQA", "SBPLX", "PRAXIS"]


def test_quick_has_every_built_in_solver():
    assert set(labels(load_study("quick"))) == {entry.name for entry in registry.entries().values()}


def test_a_command_picks_groups_labels_and_outsiders(project):
    selection = choose(load(project, EVERYTHING), ["MINE", "bfo", "walk.py:solve", "SDBOX"])
    assert labels(selection) == ["m = 3", "SDBOX", "BFO", "walk"]


def test_a_family_means_the_studys_sizes_and_an_instance_means_itself():
    selection = choose(load_study("small"), problems=["tridia", "dixmaana", "ARWHEAD:100"])
    assert names(selection) == [
        "TRIDIA:10",
        "TRIDIA:20",
        "TRIDIA:30",
        "DIXMAANA1:15",
        "ARWHEAD:100",
    ]


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (
            {"solvers": ["shrt"]},
            "--solvers: there is no solver or group 'shrt'. Did you mean short?",
        ),
        ({"problems": ["bowl5"]}, "Did you mean bowl4?"),
        ({"secmax": 0.0}, "--secmax: must be a number above 0"),
    ],
)
def test_a_mistake_in_a_command_names_the_flag_and_the_cure(project, asked, words):
    with pytest.raises(ConfigError) as caught:
        choose(load_study("study.toml"), **asked)
    assert words in str(caught.value)


def test_the_manual_has_every_key_and_a_config_that_loads(tmp_path):
    manual = (Path(__file__).parents[3] / "docs/running.md").read_text(encoding="utf-8")
    assert [key for key in KEYS if f"`{key}`" not in manual] == []
    study = load(tmp_path, manual.split("```toml")[1].split("```")[0])
    assert labels(study) == ["SSDFO", "SSDFO, m = 3", "DFOTR", "NMSMAX", "NELDER"]
    assert names(study) == ["ROSENBR:2", "TRIDIA:10", "TRIDIA:20", "ARWHEAD:100"]
