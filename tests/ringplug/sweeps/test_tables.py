import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.sweeps.cases import cases_of
from ringplug.sweeps.jobs import job_of

CLEAN = "mass,width,integrator,particles\n1.5e-10,0.0001,whfast,61\n2e-10,0.00025,ias15,121\n"
CASES = [
    {"mass": 1.5e-10, "width": 1e-4, "integrator": "whfast", "particles": 61},
    {"mass": 2e-10, "width": 2.5e-4, "integrator": "ias15", "particles": 121},
]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN.encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "semicolons": CLEAN.replace(",", ";").encode(),
    "decimal commas": EUROPEAN.encode(),
    "quoted decimal commas": CLEAN.replace("1.5e-10", '"1,5E-10"').encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "carriage returns": CLEAN.replace("\n", "\r").encode(),
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n").encode(),
    "a title": f"Ringlets, by mass, 2026\n\n{EUROPEAN}".encode(),
    "a title that is a parameter": f"Mass,,,\n{CLEAN}".encode(),
    "a delimiter's line": f"sep=;\n{EUROPEAN}".encode(),
    "a comment": f"{CLEAN}# from the draft\n".encode(),
    "capitals": CLEAN.upper().encode(),
    "spaces": CLEAN.replace(",", " ,\xa0").encode(),
    "empty columns": CLEAN.replace("\n", ",,\n").encode(),
    "spaces between": CLEAN.replace(",", "   ").encode(),
    "a header in a comment": f"# {CLEAN}".replace(",", " ").encode(),
    "a row of no units": CLEAN.replace("\n", "\n-,-,,\n", 1).encode(),
    "a typeset minus": CLEAN.replace("-", "\N{MINUS SIGN}").encode(),
}


def read(folder, content):
    (folder / "cases.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return cases_of(job_of("ringlet"), {}, folder / "cases.csv")


@pytest.mark.parametrize("name", SAVED)
def test_a_table_gives_the_same_cases_however_it_was_saved(name, tmp_path):
    assert [each.parameters for each in read(tmp_path, SAVED[name])] == CASES


@given(
    masses=st.lists(st.floats(1e-20, 1e-4), min_size=1, max_size=5),
    delimiter=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
)
def test_what_pandas_writes_is_read_exactly(masses, delimiter, mark, tmp_path_factory):
    text = pd.DataFrame({"Mass": masses}).to_csv(index=False, sep=delimiter, decimal=mark)
    cases = read(tmp_path_factory.getbasetemp(), text)
    assert [each.parameters["mass"] for each in cases] == masses


def test_other_columns_are_carried_with_a_notice(tmp_path):
    with pytest.warns(UserWarning, match="'Label', 'published q', 'note' are not parameters"):
        cases = read(tmp_path, "Label;mass;published q;note\n007;1e-10;0,87;=1+1\n8;2e-10;;\n")
    assert [list(each.carried.values()) for each in cases] == [
        ["007", 0.87, "=1+1"],
        ["8", None, None],
    ]


def test_a_blank_cell_takes_the_default_with_a_notice(tmp_path):
    with pytest.warns(UserWarning, match="line 2: width is blank"):
        assert read(tmp_path, "mass,width\n1e-11,\n")[0].parameters == {
            "mass": 1e-11,
            "width": 1e-4,
        }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("mass,width\n", "no cases below its header"),
        ("1e-10,1e-4\n", "no header that names a parameter"),
        ("mass,widht\n1e-10,1e-4\n", "'widht' is not a parameter.*Did you mean 'width'"),
        ("mas\n1e-10\n", "Did you mean 'mass'"),
        ("mass (kg),width\n1e19,1e-4\n", "Did you mean 'mass'.*in the units of ringlet"),
        ("mass,e\n1e-10,0.02\n", "Did you mean 'eccentricity'"),
        ("mass,viscosity\n1e-10,1e-13\n", "Did you mean 'shear_viscosity' or 'bulk_viscosity'"),
        ("mass,Mass\n1e-10,1e-10\n", "two columns for 'mass'"),
        ("mass,width\n1,5e-10,1e-4\n", "line 2: it has 3 cells"),
        ("mass,width\n1e-10,1e-4\n\nTotal\n", "line 4: it has 1 cells"),
        ("mass,width\n1e-10,wide\n", "line 2: width must be a valid number"),
        ("mass,width\n__import__('os'),1\n", "line 2: mass must be a valid number"),
        ('mass,duration\n1e-10,"26,025"\n', "line 2: 26,025 may be 26025 or 26.025"),
        ("mass;duration\n1,5e-10;26.025\n", "line 2: 26.025 may be"),
        ('mass,width\n"1e-10,1e-4\n', "line 2: a quote is out of place"),
        ("mass,width\nkg,km\n1e-10,1e-4\n", "line 2: it gives mass the unit kg"),
        (b"PK\x03\x04", "is a workbook"),
        ("mass\n-1\n", "mass must be greater than 0"),
    ],
)
def test_a_table_that_cannot_be_read_for_sure_is_refused(content, message, tmp_path):
    with pytest.raises(ringplug.ParameterError, match=message):
        read(tmp_path, content)


def test_text_from_windows_is_read_with_a_warning_or_by_its_encoding(tmp_path):
    (path := tmp_path / "t.csv").write_bytes("mass;who\n1e-10;Dvořák\n".encode("cp1250"))
    with pytest.warns(match="carried"), pytest.warns(match="cp1252.*--encoding"):
        assumed = cases_of(job_of("ringlet"), {}, path)
    with pytest.warns(UserWarning, match="carried"):
        told = cases_of(job_of("ringlet"), {}, path, "cp1250")
    assert [each[0].carried["who"] for each in (assumed, told)] == ["Dvoøák", "Dvořák"]
    with pytest.raises(ringplug.ParameterError, match="no encoding 'klingon'"):
        cases_of(job_of("ringlet"), {}, path, "klingon")


@pytest.mark.parametrize("head", ["separation [m],years\n", "separation,years\n(m),yr\n"])
def test_units_apply_from_the_header_or_a_row_and_totals_are_left_out(head, tmp_path):
    (tmp_path / "t.csv").write_text(f"{head}50000,2\n60000,3\nTotal,5\n")
    with pytest.warns(UserWarning, match=r"line \d: it is left out, as totals"):
        cases = cases_of(job_of("co-orbitals"), {}, tmp_path / "t.csv")
    assert [list(each.parameters.values()) for each in cases] == [[50, 2], [60, 3]]


def test_a_blank_that_a_function_needs_is_named_by_its_line(tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,2\n,3\n")
    with pytest.raises(ringplug.ParameterError, match="line 3: a is blank"):
        cases_of(job_of(lambda a, b: a), {}, tmp_path / "t.csv")


def test_the_limit_counts_a_workbooks_blank_cells(tmp_path):
    book = openpyxl.Workbook()
    for k in range(100):
        book.active.append([k, k])
    book.active["XFD1"] = "a stray note"
    book.save(path := tmp_path / "t.xlsx")
    with pytest.raises(ringplug.ParameterError, match="over the limit of 1 MiB"):
        ringplug.read_table(path, lambda cell: 0, limit=2**20)


def test_a_workbook_is_read_from_the_sheet_that_has_the_cases(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    sheet = book.create_sheet("cases")
    for row in [[], ["Ringlets"], list(CASES[0]), *(list(each.values()) for each in CASES)]:
        sheet.append(row)
    book.save(path := tmp_path / "t.xlsx")
    assert [each.parameters for each in cases_of(job_of("ringlet"), {}, path)] == CASES
    sheet["A5"] = "=A4*2"
    book.save(path)
    with pytest.raises(ringplug.ParameterError, match="cell A5: its formula has no stored value"):
        cases_of(job_of("ringlet"), {}, path)
