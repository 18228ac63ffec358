"""Finding the header, the separator and the rows of a table."""

import csv
import difflib
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, takewhile
from pathlib import Path

import numpy as np

from userio import limits
from userio.errors import InputError, InputWarning
from userio.tables.columns import Column, decimal_marks, is_missing, is_number
from userio.tables.headings import Names, identify, join_words, lookup_of, plain_name
from userio.text import numbered_lines, quoted, read_text
from userio.units import is_common_unit

_SEPARATORS = ("\t", ";", ",", "|", " ")
_HEADER_WITHIN_LINES = 200
_MOST_WORDS = 200
_BLOCK_ROWS = 500
_REMARK = re.compile(r'\s*"?(#(?!N/A)|!|//\s|%\s)|(?=.*[-=_]{3})[-=_+|:\s]*+$')
_WORD = re.compile(r'"([^"]*)"|(\([^()]*\)|\[[^\[\]]*\]|[^\s(\[]+(?:\([^()]*\)|\[[^\[\]]*\])?\S*|\S+)')
_CLOCK = re.compile(r"\d\d?:\d\d")

_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class _Header:
    line: int
    separator: str
    headings: list[str]
    known: dict[int, tuple[str, str]]
    is_remark: bool

    @property
    def names(self) -> set[str]:
        return {name for name, _ in self.known.values()}

    @property
    def is_numbers(self) -> bool:
        return not self.is_remark and 2 * sum(map(is_number, self.headings)) > len(self.headings) > 1


def read_table(path: str | Path, names: Names, required: Sequence[str] = ()) -> dict[str, Column]:
    """The columns of a file's table that have one of `names`, by that name.

    The header is the first line that has the `required` names. Titles above it, remarks, empty rows and other
    columns are passed over. A unit may stand in the heading or in a row below it.
    """
    return parse_table(read_text(path), path, names, required)


def parse_table(
    text: str, source: object, names: Names, required: Sequence[str] = (), most_rows: limits.Limit = limits.TABLE_ROWS
) -> dict[str, Column]:
    """`read_table` for text that has been read already. Parsing stops at the first row past `most_rows`."""
    _check_size(text, source)
    lookup = lookup_of(names)
    header = _find_header(text, source, lookup, required)
    lines = (line for line in numbered_lines(text, source) if line[0] > header.line)
    rows = _rows(lines, header.separator, source)
    first = list(islice(rows, 1))
    units = _units_row(first[0], header, source) if first else None
    rows = _data_rows(rows if units is not None else chain(first, rows), header, required, source)
    numbers, cells = _gather(islice(rows, most_rows.most), list(header.known), source)
    if next(rows, None):
        most_rows.check(text.count("\n") + (not text.endswith("\n")) - numbers[0] + 1, source)
    marks = _marks(cells)
    columns: dict[str, Column] = {}
    for (index, (name, unit)), column in zip(header.known.items(), cells.T, strict=True):
        heading = header.headings[index]
        found = Column(heading, unit or (units or {}).get(index, ""), column, numbers, source, marks)
        if name in columns:
            cause = f"the columns {quoted(columns[name].heading)} and {quoted(heading)} both give {name}; keep one"
            raise InputError(cause, source, f"line {header.line}")
        columns[name] = found
    _warn_of_near_misses(header, lookup, source)
    return columns


def header_names(text: str, source: object, names: Names) -> set[str]:
    """Which of `names` the fullest line above the text's numbers has."""
    above_the_numbers = takewhile(lambda header: not header.is_numbers, _headers(text, source, lookup_of(names)))
    return max((header.names for header in above_the_numbers), key=len, default=set())


def parse_numbers(text: str, source: object, first_line: int = 1) -> tuple[list[str], list[Column]]:
    """A table of bare numbers below free text, as that text's lines and the table's columns."""
    _check_size(text, source)
    preamble: list[str] = []
    lines = numbered_lines(text, source, first_line)
    for number, line in lines:
        for separator in _SEPARATORS[:2] + _SEPARATORS[:1:-1]:
            cells = [cell for cell in _split(line, separator) if cell]
            if len(cells) > 1 and is_number(cells[0]) and all(map(_is_value, cells)):
                spaced = " " if separator == "\t" else separator
                rows = _even_rows(_rows(chain([(number, line)], lines), spaced, source), len(cells), source)
                numbers, table = _gather(rows, range(len(cells)), source)
                marks = _marks(table)
                return preamble, [Column(str(n), "", part, numbers, source, marks) for n, part in enumerate(table.T, 1)]
        preamble.append(line)
        if len(preamble) > _HEADER_WITHIN_LINES:
            break
    raise InputError("has no table of numbers with two or more columns" if preamble else "is empty", source)


def _is_value(cell: str) -> bool:
    return (is_number(cell) and not cell.endswith(",")) or cell.lower() == "nan"


def _check_size(text: str, source: object) -> None:
    limits.TABLE_ROWS.check(text.count("\n"), source)
    limits.TABLE_CELLS.check(max(text.count(separator) for separator in _SEPARATORS[:-1]), source)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        if not any(sign in line for sign in '"([:'):
            return line.split()
        words: list[str] = []
        for in_quotes, bare in _WORD.findall(line):
            if words and _CLOCK.match(bare):
                words[-1] += " " + bare
            else:
                words.append(in_quotes or bare)
        return words
    cells = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else line.split(separator)
    )
    return [cell.strip() for cell in cells]


def _headers(text: str, source: object, lookup: Mapping[str, str]) -> Iterator[_Header]:
    """The best reading of each early line as a header."""
    for number, line in islice(numbered_lines(text, source), _HEADER_WITHIN_LINES):
        is_remark, line = bool(_REMARK.match(line)), line.lstrip("#!% ")
        ways = [(separator, _split(line, separator)) for separator in _SEPARATORS]
        words = ways.pop()[1]
        joinable = len(words) < _MOST_WORDS and not any(map(is_number, words[:1] + words[-1:]))
        ways += [(" ", re.split(r"\s{2,}", line.strip())), (" ", join_words(words, lookup) if joinable else words)]
        readings = [
            _Header(number, separator, headings, _known(headings[: limits.CHANNELS.most], lookup), is_remark)
            for separator, headings in ways
        ]
        yield max(readings, key=_likelihood)


def _likelihood(header: _Header) -> tuple[bool, int, bool]:
    """Spaces are taken for the separator only where no other sign will do, since names have spaces in them too."""
    return header.separator != " " and len(header.known) > 1, len(header.known), len(header.headings) > 1


def _known(headings: Sequence[str], lookup: Mapping[str, str]) -> dict[int, tuple[str, str]]:
    return {n: found for n, heading in enumerate(headings) if (found := identify(heading, lookup))}


def _find_header(text: str, source: object, lookup: Mapping[str, str], required: Sequence[str]) -> _Header:
    def is_full(header: _Header) -> bool:
        return bool(header.names) and header.names >= set(required)

    best = None
    for header in _headers(text, source, lookup):
        if best is None or not is_full(best):
            best = header if best is None or is_full(header) or len(header.known) > len(best.known) else best
        elif not header.is_remark and sum(map(is_number, header.headings)) > 1:
            break
        elif is_full(header) and (best.is_remark or not header.is_remark):
            # A title may name the quantities too, so of two full headers the one nearer the numbers wins.
            best = header
    if best is None:
        raise InputError("is empty", source)
    missing = [name for name in required if name not in best.names]
    if missing or not best.names:
        raise InputError(
            f"has no column '{(missing or list(lookup.values()))[0]}' among {quoted(', '.join(best.headings))}; "
            f"a header should name {', '.join(required or dict.fromkeys(lookup.values()))}",
            source,
            f"line {best.line}",
        )
    return best


def _rows(lines: Iterator[tuple[int, str]], separator: str, source: object) -> Iterator[_Row]:
    for number, line in lines:
        if _REMARK.match(line):
            continue
        if line.count('"') % 2 and re.search(rf'(^|[{separator}])\s*"', line):
            line = _through_closing_quote(line, lines, source, number)
        if any(cells := _split(line, separator)):
            yield number, cells


def _through_closing_quote(line: str, lines: Iterator[tuple[int, str]], source: object, number: int) -> str:
    for _, more in islice(lines, 20):
        line = f"{line} {more}"[: limits.LINE_CHARACTERS.most]
        if line.count('"') % 2 == 0:
            return line
    raise InputError("a quotation mark is never closed", source, f"line {number}")


def _units_row(row: _Row, header: _Header, source: object) -> dict[int, str] | None:
    cells = [cell[1:-1] if cell[:1] + cell[-1:] in ("()", "[]") else cell for cell in row[1]]
    stated = [cell for cell in cells if cell not in ("", "1")]
    if any(map(is_number, stated)) or not any(map(is_common_unit, stated)):
        return None
    if header.separator == " " and len(cells) != len(header.headings):
        raise InputError("has fewer units than columns; write - where there is none", source, f"line {row[0]}")
    return {n: cell for n, cell in enumerate(cells) if cell != "-"}


def _data_rows(rows: Iterable[_Row], header: _Header, required: Sequence[str], source: object) -> Iterator[_Row]:
    width = len(header.headings)
    needed = 1 + max((n for n, (name, _) in header.known.items() if name in required), default=0)
    for number, cells in rows:
        if cells == header.headings or _is_note(cells, width):
            continue
        if len(cells) != width:
            if any(cells[width:]) or len(cells) < (width if header.separator == " " else needed):
                comma = len(cells) > width and header.separator == ","
                advice = "with decimal commas, separate by semicolons" if comma else "write NaN for a missing value"
                cause = f"has {len(cells)} values, but the header has {width} columns; {advice}"
                raise InputError(cause, source, f"line {number}")
            cells += [""] * (width - len(cells))
        yield number, cells


def _is_note(cells: list[str], width: int) -> bool:
    """Words that are no row of the table: they do not fit its columns, or stand alone in the first."""
    fits = len(cells) == width and (width == 1 or any(cells[1:]))
    return not fits and not any(is_number(cell) or is_missing(cell) for cell in cells if cell)


def _even_rows(rows: Iterable[_Row], width: int, source: object) -> Iterator[_Row]:
    for number, cells in rows:
        if len(cells) < width or any(cells[width:]):
            cause = f"{quoted(' '.join(cells))} is not {width} numbers, as the lines above it are"
            raise InputError(cause, source, f"line {number}")
        yield number, cells


def _gather(rows: Iterator[_Row], wanted: Sequence[int], source: object) -> tuple[np.ndarray, np.ndarray]:
    """Line numbers and cells, packed a block at a time: Python's own strings would take five times the memory."""
    numbers, cells = [], []
    while block := [(number, [row[n] for n in wanted]) for number, row in islice(rows, _BLOCK_ROWS)]:
        numbers.append(np.array([number for number, _ in block]))
        cells.append(np.array([row for _, row in block], dtype=np.dtypes.StringDType()))
    if not cells:
        raise InputError("has a header but no rows of values", source)
    return np.concatenate(numbers), np.concatenate(cells)


def _marks(cells: np.ndarray) -> frozenset[str]:
    return decimal_marks(cells) if (np.strings.find(cells, ",") >= 0).any() else frozenset(".")


def _warn_of_near_misses(header: _Header, lookup: Mapping[str, str], source: object) -> None:
    """A misspelt optional column would otherwise be dropped without a word."""
    absent = [spelling for spelling, name in lookup.items() if name not in header.names and len(spelling) > 1]
    for index, heading in enumerate(header.headings):
        stem = plain_name(re.split(r"[(\[]", heading)[0]).replace("0", "o")
        near = difflib.get_close_matches(stem, absent, n=1, cutoff=0.85)
        near += [spelling for spelling in absent if spelling == plain_name(re.split(r"[\s_]", heading)[0])]
        if near and index not in header.known:
            warnings.warn(
                f"{source}: the column {quoted(heading)} is not known and was left out; "
                f"if it is {lookup[near[0]]}, call it '{lookup[near[0]]} (unit)'",
                InputWarning,
                stacklevel=3,
            )
