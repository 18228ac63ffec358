"""The University of Wyoming's text lists: the older page and the newer, saved as HTML or copied as text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.constants import zero_Celsius

from atmosphere.formats.profile_set import NO_TIME
from atmosphere.formats.sondes.ascents import Ascent, launch_time, reported_h2o
from userio import InputError, limits
from userio.text import numbered_lines, quoted

_HEADER = re.compile(r"^ *PRES +HGHT +TEMP +DWPT\b", re.MULTILINE | re.IGNORECASE)
_UNITS = re.compile(r"^ *hPa +m +C +C\b", re.MULTILINE | re.IGNORECASE)
_TAG = re.compile(r"<[^<>\n]*>")
_WHEN = r"at (\d\d) ?(?:Z|UTC) (\d\d?) (\w{3}) (\d{4})"
_TITLE = re.compile(rf"\s*(?:Observations for Station (\S+)|(\S+) .{{0,80}}Observations) {_WHEN}", re.I | re.ASCII)
_POSITION = re.compile(r"\b(latitude|longitude): *(-?\d+\.?\d*)", re.IGNORECASE | re.ASCII)
_ROW = re.compile(r" *(\d+\.\d+( +\S+)*|\d+( +[-\d.]+)+) *")
_NUMBER = re.compile(r"-?\d+\.?\d*", re.ASCII)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WANTED = ("PRES", "TEMP", "DWPT", "RELH")


@dataclass
class _Listing:
    """What the page has said so far about one ascent."""

    station: str = ""
    time: np.datetime64 = NO_TIME
    position: dict[str, float] = field(default_factory=dict)
    column_ends: dict[str, int] = field(default_factory=dict)
    rows: list[list[float]] = field(default_factory=list)


def recognises(text: str) -> bool:
    """Whether the text has the list's header and units."""
    return all(line.search(text[:20_000]) for line in (_HEADER, _UNITS))


def ascents(text: str, source: object) -> Iterator[Ascent]:
    """The page's ascents."""
    listing = _Listing()
    for number, marked_up in numbered_lines(text, source):
        line, place = _TAG.sub("", marked_up), f"line {number}"
        title, header = _TITLE.match(line), _HEADER.match(line)
        if (title or header) and listing.column_ends:
            yield _ascent(listing)
            listing = _Listing()
        if title:
            hour, day, month, year = title.groups()[2:]
            month_number = _MONTHS.index(month.lower()) + 1 if month.lower() in _MONTHS else 0
            listing.station = title[1] or title[2]
            listing.time = launch_time((int(year), month_number, int(day), int(hour)), source, place)
        elif header:
            listing.column_ends = {word[0].upper(): word.end() for word in re.finditer(r"\S+", line)}
        elif listing.column_ends and _ROW.fullmatch(line):
            listing.rows.append(_row(line, listing.column_ends, source, place))
            limits.LEVELS.check(len(listing.rows), source, place)
        else:
            listing.position |= {name.lower(): float(angle) for name, angle in _POSITION.findall(line)}
    yield _ascent(listing)


def _row(line: str, column_ends: dict[str, int], source: object, place: str) -> list[float]:
    """A blank cell is missing, so a value belongs to the heading that it stands under."""
    words = list(re.finditer(r"\S+", line))
    if len(words) == len(column_ends):
        cells = dict(zip(column_ends, (word[0] for word in words), strict=True))
    else:
        names = {end: name for name, end in column_ends.items()}
        if any(word.end() not in names for word in words):
            cause = f"the values of {quoted(line)} do not stand under the headings; keep the spaces of Wyoming's page"
            raise InputError(cause, source, place)
        cells = {names[word.end()]: word[0] for word in words}
    for name in _WANTED:
        if name in cells and not _NUMBER.fullmatch(cells[name]) and cells[name].strip("*").lower() not in ("", "nan"):
            raise InputError(f"{quoted(cells[name])} under {name} is not a number", source, place)
    return [float(cells.get(name, "").strip("*") or np.nan) for name in _WANTED]


def _ascent(listing: _Listing) -> Ascent:
    pressure, celsius, dew_point, percent = np.array(listing.rows, dtype=float).reshape(-1, len(_WANTED)).T
    temperature = celsius + zero_Celsius
    h2o = reported_h2o(pressure, temperature, dew_point + zero_Celsius, percent)
    return Ascent(pressure, temperature, h2o, listing.station, listing.time, **listing.position)
