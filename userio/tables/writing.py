"""CSV that a spreadsheet shows as it is and never runs."""

import csv
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from userio.files import atomic_path

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table atomically, a row at a time. Numbers stay numbers, and NaN, NaT and None are empty cells.

    Text that a spreadsheet would take for a formula gets an apostrophe in front, which our reader takes off.
    """
    with atomic_path(path) as draft, draft.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        csv.writer(stream, lineterminator="\n").writerows(map(_cell, row) for row in chain([header], rows))


def _cell(value: object) -> str:
    if isinstance(value, float | int | np.number):
        return str(value) if value == value else ""
    if isinstance(value, np.datetime64):
        return "" if np.isnat(value) else f"{np.datetime_as_string(value, unit='ms')}Z"
    text = "" if value is None else str(value).replace("\r", "\n")
    return f"'{text}" if text.startswith(FORMULA_STARTS) or text.lstrip().startswith(FORMULA_STARTS) else text
