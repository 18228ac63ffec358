import csv
import io
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from userio import InputError, InputWarning, limits
from userio.tables import parse_numbers, parse_table, write_csv

NAMES = {"pressure": ["p"], "temperature": ["temp"], "dew_point": [], "time": [], "name": []}
REQUIRED = ["pressure", "temperature"]


def table(text):
    return parse_table(text, "file", NAMES, REQUIRED)


@settings(max_examples=150)
@given(
    rows=st.lists(st.tuples(st.integers(1, 110_000), st.none() | st.integers(-9000, 5000)), min_size=1, max_size=5),
    separator=st.sampled_from([",", ", ", ";", "\t", " ", "   ", "|"]),
    comma=st.booleans(),
    heading=st.sampled_from(["{} ({})", "{}[{}]", "{}_{}", "{} {}", "{}/{}", "{}"]),
    case=st.sampled_from([str, str.upper, str.lower, str.title]),
    title=st.sampled_from(["", "Pressure and temperature, 12 UTC\n\n", "# made by hand\n", "sep=;\n"]),
    missing=st.sampled_from(["NaN", "n/a", "NA", "-9999", "-999.0", "-", "#N/A", "null"]),
    reverse=st.booleans(),
)
def test_any_way_of_saving_gives_the_same_values(rows, separator, comma, heading, case, title, missing, reverse):
    def spelled(hundredths):
        text = missing if hundredths is None else f"{hundredths / 100:.2f}"
        return text.replace(".", ",") if comma and "," not in separator else text

    lines = [[case(heading.format(*pair)) for pair in (("pressure", "hPa"), ("temperature", "°C"))]]
    lines += [["hPa", "°C"]] * (heading == "{}") + [list(map(spelled, row)) for row in rows]
    columns = table(title + "\n\n".join(separator.join(line[::-1] if reverse else line) for line in lines))
    expected = np.array(rows, dtype=float) / 100
    np.testing.assert_allclose(columns["pressure"].values("Pa"), expected[:, 0] * 100)
    np.testing.assert_allclose(columns["temperature"].values("K"), expected[:, 1] + 273.15)


@pytest.mark.parametrize(
    ("text", "pressures"),
    [
        ("p;temp\n1.013,25;1\n1.000;2", [1013.25, 1000]),
        ('p,temp\n"1,013.25",1\n"1,000",2', [1013.25, 1000]),
        ("p;temp\n1 013,25;1\n0,125;2", [1013.25, 0.125]),
        ("p;temp\n1,125;2,5\n2,250;2", [1.125, 2.25]),
        ("# Columns: p temp\n# at 45 N 7 E\nStation, 72357\ntemp,p\n# p in hPa, temp in K\n1,1000\n2,900", [1000, 900]),
        ("p temp\n1.0D+3 1\n９００ 2", [1000, 900]),
        ("# p temp\n1000 1\n# a remark\n900 2\nEnd of data", [1000, 900]),
        ("p (hPa),temp\n1000 hPa,1\n900hPa,2\n,,\nSource: a sonde,\n", [1000, 900]),
        ("dew point\tp\tair speed\ttemp\n\t1000\t\t1\n3\t900\t2\t2", [1000, 900]),
        ("time dew point p temp\n2011-01-15 12:00 3 1000 1\n2011-01-15 12:00 3 900 1", [1000, 900]),
    ],
)
def test_spellings_of_numbers_and_layouts(text, pressures):
    assert table(text)["pressure"].numbers().tolist() == pressures


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p;temp\n1,013;280", "line 2.*decimal or a thousands mark"),
        ("p,temp\n1000,5,280,5", "line 2.*decimal commas"),
        ("p temp dew_point\n1000 280 270\n900 265", "line 3.*2 values.*3 columns"),
        ("p,temp\n1000,280\n900", "line 3.*1 values"),
        ("p,temp\n1000,12.5", "line 2, column 'temp'.*No unit.*Celsius"),
        ("p,temp (m)\n1000,280", "'m' is of the wrong kind"),
        ("p,temp (warmth)\n1000,280", "'warmth' is not known"),
        ("p,temp\n1000,about 280", "line 2.*'about 280' is not a number"),
        ("p,temp\n1000,inf", "not finite"),
        ("p,tmep\n1000,280", "no column 'temperature'"),
        ("p,temp,temperature\n1000,280,281", "both give temperature"),
        ('p,temp\n1000,"280', "never closed"),
        ("p,temp\n", "no rows"),
        ("\n \n", "is empty"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(text, message):
    with pytest.raises(InputError, match=message):
        columns = table(text)
        columns["pressure"].numbers()
        columns["temperature"].values("K", (90, 400))


def test_nines_are_missing_only_where_they_are_impossible():
    columns = table("p,temp\n999.9,999.9")
    assert columns["pressure"].values("hPa", (0, 1200))[0] == 999.9
    assert np.isnan(columns["temperature"].values("K", (90, 400))[0])


def test_a_misspelt_optional_column_is_not_dropped_in_silence():
    with pytest.warns(InputWarning, match="'dewpont'.*dew_point"):
        assert "dew_point" not in table("p,temp,dewpont\n1000,280,270")


@pytest.mark.parametrize(
    "cell",
    [
        "2011-01-15T12:00Z",
        "2011-01-15 17:30+05:30",
        "15/01/2011 12:00",
        "1/15/2011 12:00 PM",
        "15.01.2011 12:00",
        "2011011512",
    ],
)
def test_spellings_of_a_time(cell):
    assert table(f"p;temp;time\n1;2;{cell}")["time"].times()[0] == np.datetime64("2011-01-15T12:00")


def test_day_and_month_are_told_apart_by_another_row_or_not_at_all():
    text = "p,temp,time\n1,2,01/02/2011\n"
    assert table(text + "1,2,13/02/2011")["time"].times()[0] == np.datetime64("2011-02-01")
    with pytest.raises(InputError, match="day or month first"):
        table(text)["time"].times()


@pytest.mark.parametrize(
    "rows", ["1.5 2\n3 4", "1.5,2\n3,4", "1.5, 2\n3, 4", "1,5;2\n3;4", "1,5 2\n3 4", "1.5\t2\t\n3\t4\t"]
)
def test_bare_numbers_below_free_text(rows):
    preamble, columns = parse_numbers("Channel 4\n91\n" + rows, "file")
    assert preamble == ["Channel 4", "91"]
    assert [column.numbers().tolist() for column in columns] == [[1.5, 3], [2, 4]]


def test_limits_on_rows_and_lines():
    with pytest.raises(InputError, match="too many rows"):
        table("p,temp\n" + "1,2\n" * limits.TABLE_ROWS.most)
    with pytest.raises(InputError, match="too many characters"):
        table("p,temp\n" + "1" * 200_000)


def csv_text(header, rows):
    with tempfile.TemporaryDirectory() as folder:
        write_csv(Path(folder, "table.csv"), header, rows)
        return Path(folder, "table.csv").read_bytes().decode()


@given(st.sampled_from("=+-@"), st.text('abc1(),;"<>!|', max_size=8), st.floats(-1e6, -1e4))
def test_text_stays_text_and_numbers_stay_numbers(start, rest, number):
    text = csv_text(["name", "p", "temp", start], [[start + rest, number, np.nan, None]])
    assert list(csv.reader(io.StringIO(text))) == [
        ["name", "p", "temp", f"'{start}"],
        [f"'{start}{rest}", repr(number), "", ""],
    ]
    assert table(text)["name"].texts()[0] == start + rest


def test_a_formula_cannot_hide_behind_blanks_or_start_a_row():
    text = csv_text(["name"], [[" =1"], ["\t=1"], ["a\r=1"]])
    assert [row[0][0] for row in csv.reader(io.StringIO(text, newline=""))] == ["n", "'", "'", "a"]
