import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profiles import ReportError, read_runs
from profiles.reading.sheet import MAX_BYTES

HEADER = "problem,n,solver,status,nf,sec\n"
CLEAN = (
    HEADER + "ROSEN,2,Müller,solved,1500,0.25\nROSEN,2,NA,nfmax,2000,1.125\n007,30,NA,solved,7,3\n"
)
EXPECTED = [
    ["ROSEN", 2, "Müller", "solved", 1500, 0.25],
    ["ROSEN", 2, "NA", "nfmax", 2000, 1.125],
    ["007", 30, "NA", "solved", 7, 3],
]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("reader") / "runs.csv"

    def read(content, encoding=None):
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_runs(file, encoding)

    return read


def rows(runs):
    return runs[HEADER.strip().split(",")].to_numpy().tolist()


VARIANTS = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "decimal comma": GERMAN,
    "quoted decimal comma": CLEAN.replace("0.25", '"0,25"').replace("1.125", '"1,125"'),
    "grouped": CLEAN.replace("1500", '"1,500"').replace("2000", "2 000"),
    "grouped german": GERMAN.replace("1500", "1.500").replace("2000", "2.000,0"),
    "exponents": CLEAN.replace("1500", "1.5e3").replace("0.25", "2.5D-01"),
    "letter case": HEADER.upper() + CLEAN[len(HEADER) :].replace("solved", "Solved"),
    "letter case of names": CLEAN.replace("ROSEN,2,NA", "rosen,2,NA").replace("30,NA", "30,na"),
    "decomposed": CLEAN.replace("ü", "u\u0308"),
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,,,,,\n  \n"),
    "title": 'sep=;\nThe "problem n solver status nf table, 2024\n\n' + GERMAN,
    "repeated header": CLEAN.replace("007", HEADER + "007"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "other columns": "".join(f"x{k},{line}\n" for k, line in enumerate(CLEAN.splitlines())),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_file_as_people_save_it_reads_like_the_clean_one(read, variant):
    assert rows(read(VARIANTS[variant])) == EXPECTED


def test_a_code_page_is_never_guessed_silently(read):
    data = CLEAN.replace("Müller", "Метод").encode("cp1251")
    assert "--encoding" in read(data).attrs["notes"][0]
    assert read(data, "cp1251")["solver"][0] == "Метод"
    with pytest.raises(ReportError, match="unknown encoding"):
        read(data, "klingon")


def test_a_name_in_two_encodings_stays_one_name(read):
    data = CLEAN.encode() + "BEALE,2,Müller,solved,1,1".encode("cp1252")
    assert list(read(data)["solver"]) == ["Müller", "NA", "NA", "Müller"]


def test_sec_and_the_cost_of_a_failure_are_optional(read):
    runs = read("solver,problem,n,nf,status\nA,P,2,,failed\nB,P,2,Inf,nfmax\nC,P,2,NA,crashed\n")
    assert list(runs["status"]) == ["stopped", "nfmax", "crashed"]
    assert "sec" not in runs


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("rosen,2,na,solved,1,1", "a second run of 'NA' on 'ROSEN' with n = 2, after line 5"),
        ("P,2,A,converged,1,1", "status 'converged' is not one of solved"),
        ("P,2,,solved,1,1", "solver is empty"),
        ("Total", "n is empty"),
        ("P,2.5,A,solved,1,1", "n '2.5' must be a whole number"),
        ("P,0,A,solved,1,1", "n '0' must be a whole number, 1 or more"),
        ("P,2,A,solved,,1", "nf must be a whole number"),
        ("P,2,A,nfmax,-3,1", "nf '-3' must be a whole number"),
        ("P,2,A,solved,1e30,1", "nf '1e30' must be a whole number"),
        ("P,2,A,solved,1_0,1", "nf '1_0' is not a number"),
        ("P,2,A,solved,1,2 s", "sec '2 s' is not a number"),
        ("P,2,A,solved,1,-1", "sec '-1' is negative"),
        ("P,2,A,solved,1,inf", "sec 'inf' must be finite"),
        ("P,2,A,solved,1,0,5", "more cells than the header"),
        ("P,2,A,solved,1,500,0,5", "more cells than the header"),
        ('P,2,"A,solved,1,1', "a quotation mark is never closed"),
        ("P,2,A\0,solved,1,1", "a zero byte"),
    ],
)
def test_a_wrong_row_is_refused_with_its_line(read, row, message):
    above = "A title\n" + CLEAN.replace("Müller", '"two\nlines"') + "\n"
    with pytest.raises(ReportError, match=f"runs.csv, line 8: {message}"):
        read(f"{above}{row}\n")


@pytest.mark.parametrize(
    "body", ["P;2;A;solved;1.000;3", "P;2;A;solved;1;1,234\nP;2;B;solved;1;0.5\nP;2;C;solved;1;0,5"]
)
def test_a_number_with_two_readings_is_refused(read, body):
    with pytest.raises(ReportError, match=r"line 2: .* is ambiguous"):
        read(HEADER.replace(",", ";") + body)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header"),
        (HEADER, "no runs below its header"),
        (CLEAN.replace("status", "state"), "line 1: the header lacks status"),
        (CLEAN.replace("sec", "NF"), "two columns are named nf"),
        (b"PK\x03\x04", "save the table as CSV"),
    ],
)
def test_a_wrong_file_is_refused(read, content, message):
    with pytest.raises(ReportError, match=message):
        read(content)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ReportError, match="limit of 200 MB"):
        read_runs(tmp_path / "huge.csv")


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(0, 10**9), st.floats(0, 1e6)), min_size=1, max_size=5),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ",")]),
)
def test_what_pandas_writes_is_read_back(read, costs, dialect):
    table = pd.DataFrame(costs, columns=["nf", "sec"]).assign(
        problem="a,;b", solver='"', status="solved"
    )
    table["n"] = table.index + 1
    assert rows(read(table.to_csv(sep=dialect[0], decimal=dialect[1]))) == rows(table)


@given(st.integers(0, len(CLEAN)), st.text(',;"\n\t 0.e-\\é', max_size=4), st.integers(0, 3))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, place, insertion, cut):
    try:
        runs = read(CLEAN[:place] + insertion + CLEAN[place + cut :])
    except ReportError as error:
        assert "runs.csv" in str(error)
    else:
        assert 1 <= len(runs) <= 3
