"""The record of a thermal-vacuum test: for each step and channel, four temperatures and three mean counts."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from radiometry.storage import channel_coordinate
from userio.cf import described
from userio.errors import InputError
from userio.tables import read_table

COLUMNS = {
    "housing_temperature": ("K", "temperature of the housing"),
    "blackbody_temperature": ("K", "mean of the onboard blackbody's thermometers"),
    "target_temperature": ("K", "temperature of the laboratory blackbody"),
    "sink_temperature": ("K", "temperature of the cold sink"),
    "target_counts": ("1", "mean counts of the laboratory blackbody"),
    "sink_counts": ("1", "mean counts of the cold sink"),
    "blackbody_counts": ("1", "mean counts of the onboard blackbody"),
}
_OTHER_NAMES = {
    "channel": ["band"],
    "housing_temperature": ["instrument_temperature", "housing"],
    "blackbody_temperature": ["ict_temperature", "prt_temperature"],
    "target_temperature": ["scene_temperature", "source_temperature"],
    "sink_temperature": ["space_temperature", "cold_temperature"],
    "target_counts": ["scene_counts", "source_counts", "earth_counts"],
    "sink_counts": ["space_counts", "cold_counts"],
    "blackbody_counts": ["ict_counts"],
}
_POSSIBLE_K = (100.0, 500.0)


def measurements_dataset(names: Sequence[str], columns: Mapping[str, np.ndarray]) -> xr.Dataset:
    """Label the `COLUMNS`, each of which broadcasts to (step, channel). NaN marks a step that a channel lacks."""
    shape = columns["target_counts"].shape
    variables = {
        name: described(("step", "channel"), np.broadcast_to(columns[name], shape).copy(), *description)
        for name, description in COLUMNS.items()
    }
    return xr.Dataset(variables, {"channel": channel_coordinate(names)})


def read_ground_test(path: str | Path, sink_temperature: float = 90.0) -> xr.Dataset:
    """Read a table with a row for each channel and step.

    Its columns are channel, housing_temperature, blackbody_temperature, target_temperature,
    target_counts, sink_counts and blackbody_counts, and may include sink_temperature (K).
    """
    required = [name for name in _OTHER_NAMES if name != "sink_temperature"]
    table = read_table(path, _OTHER_NAMES, required)
    channel = table["channel"].texts()
    if not channel.size:
        raise InputError("has a header but no rows; give one row for each channel and step", path)
    values = {"sink_temperature": np.full(len(channel), sink_temperature)}
    for name in table.keys() - {"channel"}:
        within = (0.0, _POSSIBLE_K[1]) if name == "sink_temperature" else _POSSIBLE_K
        values[name] = table[name].values("K", within) if COLUMNS[name][0] == "K" else table[name].numbers()
    names = list(dict.fromkeys(channel.tolist()))
    rows = [np.flatnonzero(channel == name) for name in names]
    columns = {name: np.full((max(map(len, rows)), len(names)), np.nan) for name in COLUMNS}
    for name, column in columns.items():
        for index, own in enumerate(rows):
            column[: len(own), index] = values[name][own]
    measurements = measurements_dataset(names, columns)
    measurements.encoding["source"] = str(path)
    return measurements
