import pytest

from orbit.tle import read_tle
from userio import InputError

NOAA_19 = (
    "1 33591U 09005A   21355.91138073  .00000074  00000+0  65091-4 0  9998",
    "2 33591  99.1688  21.1338 0013414 329.8936  30.1462 14.12516400663123",
)
# The first case of Vallado et al. (2006), as its test file has it.
VANGUARD = (
    "1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753",
    "2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667     0.00      4320.0        360.00",
)


def read(tmp_path, *lines, encoding="utf-8"):
    (tmp_path / "file").write_text("\r\n".join(lines), encoding=encoding, newline="")
    return read_tle(tmp_path / "file")


def test_names_blank_lines_and_repeated_sets(tmp_path):
    lines = ["0 NOAA 19", *NOAA_19, "", "NOAA 19 [+]", *(f"  {line} " for line in NOAA_19)]
    assert read(tmp_path, *lines, encoding="utf-16") == [NOAA_19, NOAA_19]


def test_lines_without_checksums_or_with_more_after_them(tmp_path):
    assert read(tmp_path, *(line[:-1] for line in NOAA_19)) == [NOAA_19]
    assert read(tmp_path, *VANGUARD) == [(VANGUARD[0], VANGUARD[1][:69])]


def test_real_files(shared_data):
    assert [len(read_tle(path)) for path in sorted(shared_data.glob("instruments/tle/*"))] == [1, 2, 1, 1]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([NOAA_19[0], NOAA_19[1].replace("99.1", "98.1")], "line 2: the checksum is 3, but the digits give 2"),
        ([" ".join(line.split()) for line in NOAA_19], "line 1.*spaces included"),
        ([NOAA_19[0]], "ends after line 1"),
        (NOAA_19[::-1], "is not line 1"),
        ([NOAA_19[0], VANGUARD[1]], "is of satellite 00005"),
        (["NOAA 19", *NOAA_19, *VANGUARD], "2 satellites, such as 33591 NOAA 19, 00005"),
        (["No GP data found"], "no two-line elements"),
    ],
)
def test_faults_are_named(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, *lines)
