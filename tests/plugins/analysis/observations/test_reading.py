import io
import re
import struct
import zipfile

import numpy as np
import openpyxl
import pytest

import ringplug
from ringplug_observations import read_profile, ringlet_edges
from ringplug_observations.reading.profiles import as_profile

RADII, DEPTHS = [87_000.25, 87_000.5, 87_000.75], [0.125, np.nan, -0.03125]
ROWS = b" 87000.25, 10.5, 0.12500\r\n 87000.50, 10.6,-1.00000\r\n 87000.75, 10.7,-0.03125\r\n"
PDS3 = """PDS_VERSION_ID = PDS3
RECORD_BYTES = 26 /* with the line's end */
^SERIES = "CUT.TAB"
NOTE = "Of several lines, one of which is
END
and is no end."
OBSERVED_RING_ELEVATION = 17.3
RADIAL_RESOLUTION = 500 <M>
OBJECT = SERIES
  ROWS = 3
  ROW_BYTES = 26
  OBJECT = COLUMN
    NAME = RING_RADIUS
    START_BYTE = 1
    BYTES = 9
    UNIT = "KILOMETER"
  END_OBJECT = COLUMN
  OBJECT = COLUMN
    NAME = "RING LONGITUDE"
    START_BYTE = 11
    BYTES = 5
    UNIT = DEGREE
  END_OBJECT = COLUMN
  OBJECT = COLUMN
    NAME = "NORMAL OPTICAL DEPTH"
    START_BYTE = 17
    BYTES = 8
    MISSING_CONSTANT = -1.
    UNIT = 'N/A'
  END_OBJECT = COLUMN
END_OBJECT = SERIES
END
"""


def pds4(kind, offset, more, *fields):
    described = "".join(
        f"<Field_{kind}><name>{name}</name><data_type>{type_}</data_type>{place}"
        "<Special_Constants><missing_constant>-1</missing_constant></Special_Constants>"
        f"</Field_{kind}>"
        for name, type_, at, size in fields
        for place in [f"<field_location>{at}</field_location><field_length>{size}</field_length>"]
    )
    return (
        '<?xml version="1.0"?><Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1">'
        "<File_Area_Observational><File><file_name>cut.tab</file_name></File>"
        f"<Table_{kind}><offset>{offset}</offset><records>3</records>{more}<Record_{kind}>"
        f"<record_length>{12 if kind == 'Binary' else 26}</record_length>{described}"
        f"</Record_{kind}></Table_{kind}></File_Area_Observational></Product_Observational>"
    )


def named(first, second):
    return ("Ring radius", *first), ("Normal optical depth", *second)


TEXT = pds4("Character", 7, "", *named(("ASCII_Real", 1, 9), ("ASCII_Real", 17, 8)))
PACKED = b"".join(
    struct.pack(">df", r, -1 if np.isnan(x) else x) for r, x in zip(RADII, DEPTHS, strict=True)
)
LABELLED = {
    "PDS3": (PDS3, ROWS),
    "lost carriage returns": (PDS3, ROWS.replace(b"\r", b"")),
    "descending": (PDS3, b"".join(ROWS.splitlines(keepends=True)[::-1])),
    "no last line end": (PDS3, ROWS[:-2]),
    "a record of heading": (
        PDS3.replace('"CUT.TAB"', '("CUT.TAB", 2)'),
        b"x" * 24 + b"\n" + ROWS.replace(b"\r", b""),
    ),
    "metres": (PDS3.replace('"KILOMETER"', "METER\nSCALING_FACTOR = 1000"), ROWS),
    "a stream": (
        PDS3.replace('"CUT.TAB"', '("CUT.TAB", 2)\nRECORD_TYPE = STREAM'),
        b"R,L,TAU\r\n" + ROWS,
    ),
    "an SFDU line": ("CCSD3ZF0000100000001NJPL3IF0PDSX00000001\n" + PDS3, ROWS),
    "a keyword that does not apply": (
        PDS3.replace("UNIT = DEG", 'OFFSET = "N/A"\nUNIT = DEG'),
        ROWS,
    ),
    "a sampling parameter": (
        PDS3.replace(
            "ROWS = 3",
            'ROWS = 3\nSAMPLING_PARAMETER_NAME = "RING RADIUS"\n'
            "MINIMUM_SAMPLING_PARAMETER = 87000.25\nSAMPLING_PARAMETER_INTERVAL = 0.25",
        ),
        ROWS,
    ),
    "repeated fields": (
        PDS3.replace("ROWS = 3", "ROWS = 3\nFIELD_DELIMITER = COMMA").replace(
            '"RING LONGITUDE"', "COUNTS\nITEMS = 2"
        ),
        ROWS.replace(b", 10.", b",10,"),
    ),
    "a constant as bits": (
        PDS3.replace("ROW_BYTES = 26", "ROW_BYTES = 20\nINTERCHANGE_FORMAT = BINARY")
        .replace("BYTES = 9", "BYTES = 8\nDATA_TYPE = PC_REAL")
        .replace("BYTES = 8\n    MISSING_CONSTANT = -1.", "BYTES = 4\nDATA_TYPE = PC_REAL")
        .replace("UNIT = 'N/A'", "MISSING_CONSTANT = 16#FF7FFFFB#")
        .replace("RING LONGITUDE", "SPARE"),
        b"".join(
            struct.pack("<d8x", r) + (b"\xfb\xff\x7f\xff" if np.isnan(x) else struct.pack("<f", x))
            for r, x in zip(RADII, DEPTHS, strict=True)
        ),
    ),
    "PDS4": (TEXT, b"title\r\n" + ROWS),
    "PDS4 without returns": (TEXT, b"title\n" + ROWS.replace(b"\r", b"")),
    "PDS4 delimited": (
        pds4(
            "Delimited",
            0,
            "<field_delimiter>Comma</field_delimiter>",
            *named(("ASCII_Real", 1, 9), ("ASCII_Real", 3, 9)),
        ),
        ROWS,
    ),
    "PDS4 binary": (
        pds4("Binary", 0, "", *named(("IEEE754MSBDouble", 1, 8), ("IEEE754MSBSingle", 9, 4))),
        PACKED,
    ),
}
LABELLED["PDS4 with a group"] = (
    re.sub("<field_location>.*?</field_length>", "", LABELLED["PDS4 delimited"][0]).replace(
        "</Field_Delimited>",
        "</Field_Delimited><Group_Field_Delimited><repetitions>2</repetitions>"
        "<Field_Delimited><name>Counts</name></Field_Delimited></Group_Field_Delimited>",
        1,
    ),
    ROWS.replace(b", 10.", b",10,"),
)


def write(folder, label, table):
    (folder / "other.lbl").write_text(label)
    (folder / "cut.tab").write_bytes(table)
    return folder / "other.lbl", folder / "cut.tab"


def assert_is_the_profile(profile, name="optical_depth"):
    np.testing.assert_allclose(profile.radius, RADII, rtol=1e-14)
    np.testing.assert_array_equal(profile[name], DEPTHS)


@pytest.mark.parametrize("name", LABELLED)
def test_a_label_or_its_table_gives_the_profile(name, tmp_path):
    for path in write(tmp_path, *LABELLED[name]):
        assert_is_the_profile(read_profile(path))


def test_what_else_a_label_says_is_kept(tmp_path):
    profile = read_profile(write(tmp_path, PDS3, ROWS)[0])
    assert (profile.longitude[0], profile.elevation[2], profile.resolution) == (10.5, 17.3, 0.5)


def test_a_label_may_be_attached(tmp_path):
    label = PDS3.replace('"CUT.TAB"', "41").encode().ljust(40 * 26 - 2) + b"\r\n"
    (tmp_path / "both.dat").write_bytes(label + ROWS)
    assert_is_the_profile(read_profile(tmp_path / "both.dat"))


def test_corrections_are_added_unless_the_radius_is_named(tmp_path):
    label = PDS3.replace("RING LONGITUDE", "RADIUS CORRECTION DUE TO TIMING").replace("DEGREE", "M")
    path = write(tmp_path, label, ROWS)[0]
    np.testing.assert_allclose(read_profile(path).radius - RADII, [0.0105, 0.0106, 0.0107])
    assert_is_the_profile(read_profile(path, {"radius": 0, "brightness": 2}), "brightness")


@pytest.mark.parametrize(
    ("label", "table", "message"),
    [
        (PDS3, ROWS[:52], "truncated: it has 2 whole rows of the 3"),
        (PDS3, ROWS[:-5], "truncated"),
        (LABELLED["PDS4 binary"][0], PACKED[:-1], "truncated"),
        (PDS3, ROWS + ROWS, "more than the 3 rows"),
        (
            PDS3,
            ROWS.replace(b"0.12500", b"0.1x500"),
            "row 1: NORMAL OPTICAL DEPTH must be a number",
        ),
        (PDS3.replace("= 17\n", "= 18\n"), ROWS, "row 2: .* is not in the bytes"),
        (PDS3.replace("CUT.TAB", "../cut.tab"), ROWS, "outside its folder"),
        (PDS3.replace("CUT.TAB", "/cut.tab"), ROWS, "outside its folder"),
        (PDS3.replace("CUT.TAB", "gone.tab"), ROWS, "not in that folder"),
        (PDS3.replace('"KILOMETER"', "PIXEL"), ROWS, "cannot be turned into km"),
        (PDS3.replace("NORMAL OPTICAL", "WATER"), ROWS, "0: RING_RADIUS, 1: RING LONG.*2: WATER"),
        (PDS3[:400], ROWS, "damaged or truncated|describes no table"),
        (TEXT[:300], ROWS, "damaged or truncated"),
        (TEXT.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>'), ROWS, "XML entities"),
    ],
    ids=lambda each: str(each)[-12:],
)
def test_a_damaged_product_is_refused(label, table, message, tmp_path):
    with pytest.raises(ringplug.ParameterError, match=message):
        read_profile(write(tmp_path, label, table)[0])


def test_a_link_cannot_lead_a_label_out_of_its_folder(tmp_path):
    (inside := tmp_path / "inside").mkdir()
    (inside / "a.lbl").write_text(PDS3)
    (inside / "CUT.TAB").symlink_to(write(tmp_path, PDS3, ROWS)[1])
    with pytest.raises(ringplug.ParameterError, match="outside its folder"):
        read_profile(inside / "a.lbl")


PLAIN = {
    "no header": "87000.25 0.125\n87000.5 nan\n87000.75 -0.03125\n",
    "a comment": "# Rev 7\n# radius (km)   tau\n87000.25 0.125\n87000.5 NaN\n87000.75 -0.03125\n",
    "words": "Ring radius  Optical depth\n87000.75 -.03125\n87000.5 -\n87000.25 .125\n",
    "European": "Flag;Tau;Radius\n;;m\na;0,125;87000250\nb;;87000500\nc;-0,03125;87000750\n",
    "metres": "radius_m,tau\n87000250,0.125\n87000500,\n87000750,-0.03125\n",
    "thousands": "r\ttau\n87,000.25\t0.125\n87,000.5\t\n87,000.75\t-0.03125\n",
}


@pytest.mark.parametrize("name", PLAIN)
def test_plain_tables(name, tmp_path):
    (tmp_path / "cut.txt").write_text(PLAIN[name])
    assert_is_the_profile(read_profile(tmp_path / "cut.txt"))


@pytest.mark.parametrize("header", [["radius", "tau"], ["# radius", "tau"], []])
def test_a_workbooks_row_may_end_in_a_blank(header, tmp_path):
    book = openpyxl.Workbook()
    for row in [header, ["#comment"], [87_000.5], [87_000.25, 0.125], [87_000.75, -0.03125]]:
        book.active.append(row)
    book.active["F4"].number_format = "0.00"  # a style alone makes no column
    book.save(path := tmp_path / "cut.xlsx")
    with pytest.warns(UserWarning, match="both rises and falls"):
        assert_is_the_profile(read_profile(path, {"radius": 0}))


def test_columns_that_cannot_be_told_are_listed_and_can_be_named(tmp_path):
    (path := tmp_path / "cut.txt").write_bytes(ROWS)
    with pytest.raises(ringplug.ParameterError, match="0: no name, 1: no name, 2: no name"):
        read_profile(path)
    profile = read_profile(path, {"radius": 0, "optical_depth": -1, "error": 1})
    assert (profile.optical_depth[0], profile.optical_depth_error[0]) == (0.125, 10.5)
    with pytest.raises(ringplug.ParameterError, match="no column is 3"):
        read_profile(path, {"radius": 0, "optical_depth": 3})


def test_a_chord_and_a_sentinel_are_pointed_out(tmp_path):
    (path := tmp_path / "cut.txt").write_text("radius,tau\n3,1\n1,1\n2,1\n")
    with pytest.warns(UserWarning, match="both rises and falls"):
        read_profile(path)
    path.write_text("radius,tau\n1,1\n2,-999\n")
    with pytest.warns(UserWarning, match="line 3: -999 is taken as missing"):
        assert np.isnan(read_profile(path).optical_depth[1])


def idl_file(**arrays):
    data = b"SR\0\x04"
    for name, values in arrays.items():
        count = len(values)
        body = struct.pack(">i", len(name)) + name.encode().ljust(-(-len(name) // 4) * 4, b"\0")
        body += struct.pack(">19i", 5, 20, 8, 8, 8 * count, count, 1, 0, 0, 8, count, *[1] * 7, 7)
        body += np.array(values, ">f8").tobytes()
        data += struct.pack(">4I", 2, len(data) + 16 + len(body), 0, 0) + body
    return data + struct.pack(">4I", 6, 0, 0, 0)


def test_an_idl_file(tmp_path):
    bounds = {"TAOMINUS": [0, 0, 0], "TAOPLUS": [2, 4, 6]}
    data = idl_file(RADIUS=RADII[::-1], TAO=DEPTHS[::-1], OTHER=[1, 2], **bounds)
    (path := tmp_path / "cut.scan").write_bytes(data)
    assert_is_the_profile(profile := read_profile(path))
    assert profile.optical_depth_error.values.tolist() == [3, 2, 1]
    path.write_bytes(data[:150])
    with pytest.raises(ringplug.ParameterError, match="damaged or truncated"):
        read_profile(path)


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.txt").open("wb") as file:
        file.truncate(2**36)
    with pytest.raises(ringplug.ParameterError, match="over the limit of 512 MiB"):
        read_profile(path)


def test_a_ringlets_edges_are_where_half_the_light_passes():
    r = np.linspace(0, 100, 2001)
    profile = as_profile(
        {"radius": r, "optical_depth": np.clip(3 - abs(r - 40) / 5, 0, 2), "elevation": -30}
    )
    half = 5 * (3 - np.log(2) / 2)
    assert ringlet_edges(profile, 45) == pytest.approx((40 - half, 40 + half), abs=1e-3)
    with pytest.raises(ringplug.ParameterError, match="no ringlet"):
        ringlet_edges(profile, 80)


def test_a_labels_slant_and_resolution_have_their_units(tmp_path):
    stated = '<radial_resolution unit="m">500</radial_resolution>'
    stated += '<observed_ring_elevation unit="rad">0.5</observed_ring_elevation><File_Area'
    profile = read_profile(
        write(tmp_path, TEXT.replace("<File_Area", stated), b"title\r\n" + ROWS)[0]
    )
    assert (profile.resolution, profile.elevation[0]) == pytest.approx((0.5, np.degrees(0.5)))
    label = PDS3.replace("OBSERVED_RING_ELEVATION = 17.3", "INCIDENCE_ANGLE = 60")
    assert read_profile(write(tmp_path, label, ROWS)[0]).elevation[0] == 30


def test_values_keep_their_unit(tmp_path):
    (path := tmp_path / "cut.csv").write_text("radius,I/F [%],error\n1,2,0.5\n")
    assert (read_profile(path).brightness[0], read_profile(path).brightness_error[0]) == (
        0.02,
        0.005,
    )
    path.write_text("radius,brightness [DN]\n1,2\n")
    assert (read_profile(path).brightness[0], read_profile(path).brightness.units) == (2, "DN")


def test_an_archives_mark_for_no_data_is_no_depth(tmp_path):
    with pytest.warns(UserWarning, match="row 2: 99 is taken as missing"):
        profile = read_profile(write(tmp_path, PDS3, ROWS.replace(b"-1.00000", b"99.00000"))[0])
    assert_is_the_profile(profile)


def test_a_formula_may_give_empty_text(tmp_path):
    book, plain = openpyxl.Workbook(), io.BytesIO()
    for row in ["radius", "tau", "note"], [1, 0.5, '=""'], [2, 0.25, "thin"]:
        book.active.append(row)
    book.save(plain)
    stored = b'<c r="C2" t="str"><f>""</f><v></v></c>'  # as a spreadsheet saves it
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path := tmp_path / "cut.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb'<c r="C2".*?</c>', stored, old.read(name)))
    assert read_profile(path).optical_depth.values.tolist() == [0.5, 0.25]
