"""Coldspace: follow a radiometer's hardware through to the error of its temperatures.

Each name is imported on first use, so that the command line starts at once.
"""

import importlib
from typing import Any

_HOMES = {
    "Study": "study",
    "calibrate_file": "steps.calibrate",
    "calibrate_files": "steps.calibrate_many",
    "channel_sheet": "channels.sheet",
    "choose_channels": "channels.choice",
    "design_sheet": "design.sheet",
    "error_budget": "trades.budget",
    "export_csv": "export.spreadsheet",
    "export_satpy": "export.swath",
    "forward": "steps.forward",
    "ground_test": "steps.ground_test",
    "load_study": "study",
    "optimise": "trades.optimise",
    "real_soundings": "reproduce.soundings",
    "reproduce_paper": "reproduce",
    "retrieve_file": "steps.retrieve",
    "run": "chain.pipeline",
    "simulate": "chain.pipeline",
    "study_template": "study",
    "sweep": "trades.sweep",
    "validate": "validation",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'coldspace' has no attribute '{name}'")
    return getattr(importlib.import_module(f"coldspace.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
