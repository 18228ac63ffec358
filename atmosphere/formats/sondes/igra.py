"""Sounding data of NOAA's Integrated Global Radiosonde Archive, versions 2.0 to 2.2, in its fixed columns."""

import re
import warnings
from collections.abc import Iterator

import numpy as np
from scipy.constants import zero_Celsius

from atmosphere.formats.sondes.ascents import Ascent, launch_time, reported_h2o
from userio import InputError, InputWarning, limits
from userio.text import numbered_lines, quoted

_HEADER = re.compile(r"^#(\w{11}) (\d{4}) ([ \d]\d) ([ \d]\d) ([ \d]\d) ([ \d]{3}\d)", re.MULTILINE | re.ASCII)
# The second digit of the level type, pressure (Pa), then tenths of: °C, per cent, and °C of dew point depression.
_FIELDS = (slice(1, 2), slice(9, 15), slice(22, 27), slice(28, 33), slice(34, 39))
_LEVEL = re.compile(r"[123][012] [ \d-]{4}\d [ \d-]{5}\d[ AB][ \d-]{4}\d[ AB][ \d-]{4}\d[ AB][ \d-]{4}\d [ \d-]{4}\d")
_SURFACE = 1
_MISSING = (-9999, -8888)
_NO_HOUR = 99


def recognises(text: str) -> bool:
    """Whether the text has an IGRA header record near its start."""
    return bool(_HEADER.search(text[:2000]))


def ascents(text: str, source: object) -> Iterator[Ascent]:
    """The file's ascents."""
    header = None
    levels: list[list[int]] = []
    for number, line in numbered_lines(text, source):
        if _HEADER.match(line):
            if header:
                yield _ascent(*header, levels, source)
            header, levels = (number, line), []
        elif header:
            levels.append(_level(line, source, number))
            limits.LEVELS.check(len(levels), source, f"line {header[0]}")
    if header:
        yield _ascent(*header, levels, source)


def _level(line: str, source: object, number: int) -> list[int]:
    try:
        if _LEVEL.match(line):
            return [int(line[field]) for field in _FIELDS]
    except ValueError:
        pass
    cause = f"{quoted(line)} is not a level of IGRA 2 sounding data; the columns must be as in NOAA's '-data.txt' files"
    raise InputError(cause, source, f"line {number}")


def _ascent(number: int, header: str, levels: list[list[int]], source: object) -> Ascent:
    place = f"line {number}"
    try:
        year, month, day, hour, release_hour, announced = (
            int(header[start:end]) for start, end in ((13, 17), (18, 20), (21, 23), (24, 26), (27, 29), (32, 36))
        )
        latitude, longitude = int(header[55:62]) / 1e4, int(header[63:71]) / 1e4
    except ValueError as error:
        cause = f"{quoted(header)} is not a header of IGRA 2 sounding data; use NOAA's '-data.txt' files"
        raise InputError(cause, source, place) from error
    if levels and len(levels) != announced:
        message = f"{source}: {place}: the header announces {announced} levels, and {len(levels)} follow"
        warnings.warn(message, InputWarning, stacklevel=2)
    table = np.array(levels, dtype=float).reshape(-1, len(_FIELDS))
    kind, pascals, tenths, humidity, depression = np.where(np.isin(table, _MISSING), np.nan, table).T
    pressure, temperature = pascals / 100, tenths / 10 + zero_Celsius
    hour = next((known for known in (hour, release_hour) if known != _NO_HOUR), 0)
    return Ascent(
        pressure,
        temperature,
        reported_h2o(pressure, temperature, temperature - depression / 10, humidity / 10),
        station=header[1:12],
        time=launch_time((year, month, day, hour), source, place),
        latitude=latitude,
        longitude=longitude,
        ground=next(iter(pressure[kind == _SURFACE]), np.nan),
    )
