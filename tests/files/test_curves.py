import pytest

from cogtwr import InputError
from cogtwr.files.curves import MAX_CURVE_POINTS, MAX_CURVES, read_curves
from tests.oracle import DATA

ONE = ([0, 10], [1.5, 2])
TWO = ([0, 10], [3, 4.5])


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("x,y\n0,1.5\n10,2\n", "y"),
        ("0 1.5\n10 2", "My curve"),
        ("0 1,5\n10 2", "My curve"),
        ("Title\n;P;mine\n0;0;1,5\n1;10;2\n", "mine"),
        ("y,x\n1.5,0\n2,10", "y"),
        ("P,rate\ndB,bit/s/Hz\n0,1.5\n\n\n10,2", "rate"),
        ("# From figure 3\n0 1.5\n# checked\n10 2", "From figure 3"),
        ("x,y,remark\n0,1.5,low\n10,2,high", "y"),
    ],
)
def test_one_curve(text, name):
    assert read_curves(text.encode()) == [(name, *ONE)]


@pytest.mark.parametrize(
    "text",
    [
        "P,AF,DF\n0,1.5,3\n5,,\n10,2,4.5",
        "AF,,DF,\nX,Y,X,Y\n0,1.5,0,3\n10,2,10,4.5",
        "AF,,DF,\n0,1.5,0,3\n10,2,10,4.5",
        "AF_x;AF_y;DF_x;DF_y\n0;1,5;0;3\n10;2;10;4,5",
        "```csv\nAF_y,AF_x,DF_y,DF_x,remark\n1.5,0,3,0,a\n2,10,4.5,10,b\n```",
        "P,AF,P,DF\n0,1.5,0,3\n10,2,10,4.5",
        "x,AF\n0,1.5\n10,2\nx,DF\n0,3\n10,4.5",
        "# AF\n0 1.5\n10 2\n\n# DF\n0 3\n10 4.5",
        '"AF"\n0 1.5\n10 2\n\n\n"DF"\n0 3\n10 4.5',
        '# Curve title: "AF"\n# x y type\n0 1.5 i\n10 2 i\n\n\n'
        '# Curve title: "DF"\n# x y type\n0 3 i\n10 4.5 o\n',
        "name,x,y\nAF,0,1.5\nDF,0,3\nAF,10,2\nDF,10,4.5",
    ],
)
def test_two_named_curves(text):
    assert read_curves(text.encode()) == [("AF", *ONE), ("DF", *TWO)]


@pytest.mark.parametrize(
    "text", ["0,1.5\n10,2\n\n0,3\n10,4.5", "0,1.5,3\n5,,\n10,2,4.5", "0 1.5 0 3\n10 2 10 4.5"]
)
def test_unnamed_curves_are_numbered(text):
    assert read_curves(text.encode()) == [("Curve 1", *ONE), ("Curve 2", *TWO)]


FILES = {
    "curve_two_sets.csv": [
        ("First", [0.5, 5.5, 10.5], [1.25, 2.5, 3.75]),
        ("Second", [0.5, 5.5], [1, 2]),
    ],
    "curve_two_blocks.dat": [
        ("First", [0, 5, 10], [1, 2, 3]),
        ("Second", [0, 5, 10], [0.5, 1, 1.5]),
    ],
    "curves_named_2x2.csv": [
        ("SISO", [0, 10, 20], [1, 3.4, 6.6]),
        ("2 x 2", [0, 10, 20], [1.7, 5.5, 11.3]),
        ("bound", [0, 10, 20], [2, 6.9, 13.3]),
    ],
    "curves_snr_first.csv": [
        ("2 x 2", [0, 10, 20], [1.7, 5.5, 11.3]),
        ("4 x 4", [0, 10, 20], [3.4, 10.9, 22.1]),
    ],
    "curve_three.csv": [("af", [0, 5], [1, 2]), ("df", [0, 5], [1.5, 2.5])],
    "curve_rows.csv": [("My curve", [0, 5, 10, 15], [1, 2, 3, 4])],
}


@pytest.mark.parametrize("name", FILES)
def test_the_example_files(name):
    assert read_curves(DATA / "inputs" / name) == FILES[name]


@pytest.mark.parametrize("name", ["MIMO 4 X 2", "2_x_2", "4 x2", "N x 1", "2 x", "2x2"])
def test_a_times_sign_in_a_name_is_no_x_axis(name):
    text = f"x,{name},DF\n0,1.5,3\n10,2,4.5"
    assert read_curves(text.encode()) == [(name, *ONE), ("DF", *TWO)]


@pytest.mark.parametrize("header", ["1 x,1 y,2 x,2 y", "run x 1,run y 1,run x 2,run y 2"])
def test_such_a_name_is_an_x_axis_beside_its_y(header):
    curves = read_curves(f"{header}\n0,1.5,0,3\n10,2,10,4.5".encode())
    assert [curve[1:] for curve in curves] == [ONE, TWO]


def test_labelled_rows():
    assert read_curves(b"P,0,1,10\nAF,3,2,1") == [("AF", [0, 1, 10], [3, 2, 1])]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n2\n3", "two columns"),
        ("x,y\n1,2\n3,no", "Line 3"),
        ("x,y\n1,\n3,4", "Line 2"),
        ("0\n5,2\n10,3", "Line 1 has 1 cell, not 2"),
        ("0\n5 2\n10 3", "Line 1 has 1 cell, not 2"),
        ((DATA / "inputs/curve_comma_comma.csv").read_text(), "both decimal mark and separator"),
        ("0,5,1,25\n5,5,2,5\n10,5,3,75", "both decimal mark and separator"),
        ("0,1.5,3\n10,2,4.5", "first row or the first column"),
        ("X,Y,X\n0,1.5,0\n1,2,1", "each needs a y column"),
        ("x,y\n0,5,1,25", "both decimal mark and separator"),
    ],
)
def test_a_bad_curve_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read_curves(text.encode())


def test_the_limits():
    assert len(read_curves(b"0 1\n1 2\n\n\n" * MAX_CURVES)) == MAX_CURVES
    with pytest.raises(InputError, match="at most 12 curves"):
        read_curves(b"0 1\n1 2\n\n\n" * (MAX_CURVES + 1))
    assert len(read_curves(b"0,1\n" * MAX_CURVE_POINTS)[0].x) == MAX_CURVE_POINTS
    with pytest.raises(InputError, match="at most 5,000 points"):
        read_curves(b"0,1\n" * (MAX_CURVE_POINTS + 1))
