"""The changes that `--set` makes to a study."""

import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from coldspace.study.keys import all_keys, types_in
from coldspace.study.model import Study
from userio import InputError

Overrides = Mapping[str, object] | Iterable[str] | None
"""Dotted keys with their values, or texts such as "orbit.altitude=705 km"."""


def read_overrides(overrides: Overrides) -> dict[str, object]:
    """Each dotted key with its value, in the form that the key expects."""
    changes = dict(overrides) if isinstance(overrides, Mapping) else dict(map(_assignment, overrides or ()))
    return {key: _as_its_key_expects(key, value) for key, value in changes.items()}


def overlap(key: str, changed: str) -> bool:
    """Whether one key lies within the other. Any item of a list counts as the list."""
    return all(a == b for a, b in zip(key.partition("[")[0].split("."), changed.split("."), strict=False))


def _assignment(text: str) -> tuple[str, object]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals and value):
        raise InputError(f"'{text}' is not KEY=VALUE; write, for one, \"orbit.altitude=705 km\"", "--set")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key, value


def _as_its_key_expects(key: str, value: Any) -> object:
    """Spare the user quotes round a name and brackets round a list, and count a path from the working folder."""
    parts = key.split(".")
    known = all_keys(Study)
    field = known.get(key) or known.get(".".join([parts[0], *parts[2:]]) if len(parts) > 2 else "")
    if field is None or not isinstance(value, str | int | float | Path):
        return value
    kinds = set(types_in(field.annotation)) - {type(None)}
    if Path in kinds and isinstance(value, str | Path):
        return Path(value).expanduser().absolute()
    if getattr(field.annotation, "__origin__", None) in (tuple, list, frozenset):
        return [item.strip() for item in value.strip("[]").split(",")] if isinstance(value, str) else [value]
    return str(value) if kinds == {str} else value
