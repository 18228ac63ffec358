"""The text of NOAA's Storm Prediction Center and SHARPpy: a %TITLE%, then levels between %RAW% and %END%."""

import re
from collections.abc import Iterator

import numpy as np
from scipy.constants import zero_Celsius

from atmosphere.formats.sondes.ascents import Ascent, launch_time, reported_h2o
from userio import InputError
from userio.tables import parse_numbers
from userio.text import quoted

_MARK = re.compile(r"^ *%(TITLE|RAW|END)%", re.MULTILINE | re.IGNORECASE)
_TITLE = re.compile(
    r"(\S{1,40})\s+(\d\d(?:\d\d)?)(\d\d)(\d\d)/(\d\d)(\d\d)(?: +(-?\d+\.?\d*), ?(-?\d+\.?\d*))?", re.ASCII
)
# Years have two digits, and the first regular ascents were made in the 1940s.
_FIRST_YEAR = 1945
_COLUMNS = "pressure, height, temperature and dew point"


def recognises(text: str) -> bool:
    """Whether the text has the format's marks."""
    return bool(_MARK.search(text[:5000]))


def ascents(text: str, source: object) -> Iterator[Ascent]:
    """The file's ascents."""
    marks = list(_MARK.finditer(text))
    title, line, counted = "", 1, 0
    for mark, following in zip(marks, [*marks[1:], None], strict=True):
        line, counted = line + text.count("\n", counted, mark.start()), mark.start()
        body = text[mark.end() : following.start() if following else None]
        if mark[1].upper() == "TITLE":
            title = body[:500]
        elif mark[1].upper() == "RAW":
            if following is None or following[1].upper() != "END":
                raise InputError("%RAW% has no %END% after it; the file is cut short", source, f"line {line}")
            yield _ascent(title, body, line, source)
            title = ""


def _ascent(title: str, body: str, line: int, source: object) -> Ascent:
    unread, columns = parse_numbers(body, source, first_line=line)
    if unread:
        raise InputError(f"{quoted(unread[0])} is not a level; it should have {_COLUMNS}", source, f"below line {line}")
    if len(columns) < 4:
        raise InputError(f"has {len(columns)} columns; the first four should be {_COLUMNS}", source, f"line {line}")
    pressure, _, temperature, dew_point = (column.numbers() for column in columns[:4])
    temperature = temperature + zero_Celsius
    h2o = reported_h2o(pressure, temperature, dew_point + zero_Celsius)
    heading = _TITLE.search(title)
    if heading is None:
        return Ascent(pressure, temperature, h2o)
    year, *rest = map(int, heading.groups()[1:6])
    year = year if year > 99 else _FIRST_YEAR + (year - _FIRST_YEAR) % 100
    latitude, longitude = (float(angle or np.nan) for angle in heading.groups()[6:])
    time = launch_time((year, *rest), source, f"the title above line {line}")
    return Ascent(pressure, temperature, h2o, heading[1], time, latitude, longitude)
