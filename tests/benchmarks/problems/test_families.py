import pytest

from benchmarks.problems import select
from benchmarks.problems.cache import digest
from benchmarks.problems.catalogue import COLLECTIONS
from benchmarks.problems.families import families, family_of

NIST = """BENNETT5 BOXBOD CHWIRUT1 CHWIRUT2 DANWOOD ECKERLE4 ENSO GAUSS1 GAUSS2 GAUSS3 HAHN1 KIRBY2
LANCZOS1 LANCZOS2 LANCZOS3 MGH09 MGH10 MGH17 MISRA1A MISRA1B MISRA1C MISRA1D NELSON RAT42 RAT43
ROSZMAN1 THURBER"""


def test_the_table_lists_the_catalogues_problems():
    assert set(families()) == {i.problem for i in select(backend="pycutest", collection=None)}


@pytest.mark.parametrize("stem", ["DIXMAAN", "PALMER", "CURLY", "LANCZOS", "TORSION", "MISRA1"])
def test_siblings_are_one_family_in_every_collection(stem):
    assert {i.family for i in select(collection=None) if stem in i.problem} == {stem}


def test_an_unknown_problem_is_a_held_out_family_of_its_own():
    assert family_of("DIXMAAN of mine") == ("DIXMAAN of mine", False)


def test_the_split_follows_its_rule():
    paper = sorted({i.problem for i in select()})
    seen = [*paper[::2], *(f"{name}LS" for name in NIST.split())]
    tuning = {i.family: False for i in select(backend="pycutest")}
    tuning |= {family_of(problem).name: True for problem in seen}
    for collection in COLLECTIONS[1:]:
        present = {i.family for i in select(collection=collection)}
        for name in sorted(present - set(tuning)):
            sides = [tuning[each] for each in present if each in tuning]
            tuning[name] = sides.count(True) < sides.count(False)
    assert tuning == dict(families().values())


def test_the_split_is_the_one_fixed_before_tuning():
    assert (
        digest(sorted((p, *family) for p, family in families().items()))
        == "8f32068bf1966d905a54ae57"
    )
