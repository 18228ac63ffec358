"""The design sheet: every figure beside its requirement, and the tables behind them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, get_args

import astropy.units as u
import numpy as np

from coldspace.design import sections
from coldspace.design.figure import Figure
from coldspace.output.tables import Table, Tabulated
from coldspace.study import Study, load_study
from instrument.cavity import CavityShape, cavity_emissivity, cylinder_emissivity
from instrument.cavity_rays import traced_emissivity
from instrument.footprint import footprint, ground_distance, zenith_angle
from instrument.signal.noise import noise_by_source, total_noise
from instrument.signal.radiometer import Radiometer, build_radiometer
from radiometry.storage import RADIANCE_UNITS

_COLUMNS = ("Figure", "Value", "Unit", "Requirement", "Margin", "Verdict")
_FOOTPRINT_ROWS = 5


@dataclass(frozen=True, eq=False, repr=False)
class DesignSheet(Tabulated):
    """What a design achieves. `sheet["swath_km"]` is a figure's value; a notebook shows all the tables."""

    study: Study
    radiometer: Radiometer

    def __getitem__(self, key: str) -> float:
        return {figure.key: figure.value for figure in self.figures}[key]

    def __repr__(self) -> str:
        return f"<DesignSheet of {self.study.title!r}: {self.verdict}>"

    @cached_property
    def noise_by_source(self) -> dict[str, np.ndarray]:
        """Each source's NEΔN by channel, in mW/(m² sr cm⁻¹)."""
        return noise_by_source(self.radiometer)

    @property
    def nedn(self) -> np.ndarray:
        """NEΔN by channel."""
        return total_noise(self.noise_by_source)

    @property
    def nedt(self) -> np.ndarray:
        """NEΔT (K) by channel, at the requirements' reference scene."""
        return self.nedn / self._radiance_for_a_kelvin

    @cached_property
    def sections(self) -> dict[str, list[Figure]]:
        """The figures under their headings."""
        design = self.radiometer, self.study.requirements
        return {
            "Orbit": list(sections.orbit_figures(*design)),
            "Scan": list(sections.scan_figures(*design)),
            "Drive": list(sections.drive_figures(*design)),
            "Lubrication": list(sections.lubrication_figures(*design)),
            "Cooler": list(sections.cooler_figures(*design)),
            "Detector": list(sections.detector_figures(*design, self.nedn.max(), self.nedt.max())),
            "Blackbody": list(sections.blackbody_figures(*design)),
        }

    @property
    def figures(self) -> list[Figure]:
        """The figures of all sections."""
        return [figure for figures in self.sections.values() for figure in figures]

    @property
    def failures(self) -> list[Figure]:
        """The figures that miss their requirement."""
        return [figure for figure in self.figures if figure.passed is False]

    @property
    def verdict(self) -> str:
        """The outcome in a sentence."""
        required = sum(figure.passed is not None for figure in self.figures)
        if not self.failures:
            return f"All {required} requirements are met."
        return f"{len(self.failures)} of {required} requirements missed: {'; '.join(f.name for f in self.failures)}."

    def tables(self) -> list[Table]:
        """A table for each section, then footprints, noise and cavities."""
        tables = [Table(title, _COLUMNS, [_row(each) for each in figures]) for title, figures in self.sections.items()]
        return [*tables, self._footprint_table(), *self._noise_tables(), self._cavity_table()]

    def as_dict(self) -> dict[str, Any]:
        """Plain data: each figure under its key, then the lists `figures`, `channels`, `footprints` and `cavities`."""
        listed = [
            {"section": title, "key": each.key, "name": each.name, "value": each.value, "unit": each.unit}
            | {
                "requirement": each.requirement or None,
                "limit": each.limit,
                "margin": each.margin,
                "passed": each.passed,
            }
            for title, figures in self.sections.items()
            for each in figures
        ]
        return {
            "study": self.study.title,
            "passed": not self.failures,
            "failures": [figure.key for figure in self.failures],
            **{figure.key: figure.value for figure in self.figures},
            "reference_scene_k": self.study.requirements.reference_scene.value,
            "figures": listed,
            "channels": self._channels(),
            "footprints": self._footprints(),
            "cavities": self._cavities(),
        }

    def write_csv(self, path: str | Path) -> None:
        """Write the figures and each channel's noise, a row for each."""
        rows = [(title, *_row(each, blank=None)) for title, figures in self.sections.items() for each in figures]
        for channel in self._channels():
            split = [
                Figure("", f"NEΔN, {name}", nedn, RADIANCE_UNITS) for name, nedn in channel["nedn_by_source"].items()
            ]
            totals = self._noise_figures(channel["nedn"], channel["nedt_k"])
            rows += [(f"Channel {channel['name']}", *_row(each, blank=None)) for each in (*totals, *split)]
        Table("Design sheet", ("Section", *_COLUMNS), rows).write_csv(path)

    def _repr_html_(self) -> str:
        heading = Table(f"Design sheet: {self.study.title}", ("Verdict",), [(self.verdict,)])
        return heading._repr_html_() + super()._repr_html_()

    @cached_property
    def _radiance_for_a_kelvin(self) -> np.ndarray:
        scene = self.study.requirements.reference_scene.value
        return np.array([channel.radiance_derivative(scene) for channel in self.radiometer.channels])

    def _noise_figures(self, nedn: float, nedt: float) -> tuple[Figure, Figure]:
        required = self.study.requirements
        return (
            Figure("nedn", "NEΔN", nedn, RADIANCE_UNITS, at_most=required.nedn),
            Figure("nedt_k", "NEΔT", nedt, "K", at_most=required.nedt.value),
        )

    def _channels(self) -> list[dict[str, Any]]:
        radiometer, nedn, nedt = self.radiometer, self.nedn, self.nedt
        return [
            {
                "name": channel.name,
                "centre_cm1": channel.centre,
                "width_cm1": channel.width,
                "integration_time_ms": 1000 * radiometer.circuit.integration_time[index],
                "detectivity": radiometer.detectivity[index],
                "nedn": nedn[index],
                "nedt_k": nedt[index],
                "passed": False not in [figure.passed for figure in self._noise_figures(nedn[index], nedt[index])],
                "nedn_by_source": {source: noise[index] for source, noise in self.noise_by_source.items()},
                "nedt_k_by_source": {
                    source: noise[index] / self._radiance_for_a_kelvin[index]
                    for source, noise in self.noise_by_source.items()
                },
            }
            for index, channel in enumerate(radiometer.channels)
        ]

    def _noise_tables(self) -> list[Table]:
        channels, sources = self._channels(), [source.capitalize() for source in self.noise_by_source]
        return [
            Table(
                "NEΔN by source, in mW/(m² sr cm⁻¹)",
                ("Channel", "cm⁻¹", "D*, cm √Hz/W", "Sample, ms", *sources, "Total"),
                [
                    (
                        each["name"],
                        f"{each['centre_cm1']:.1f}",
                        *(f"{each[key]:.3g}" for key in ("detectivity", "integration_time_ms")),
                        *(f"{noise:.3g}" for noise in (*each["nedn_by_source"].values(), each["nedn"])),
                    )
                    for each in channels
                ],
            ),
            Table(
                f"NEΔT by source, in K at {self.study.requirements.reference_scene:g}",
                ("Channel", *sources, "Total", "Verdict"),
                [
                    (
                        each["name"],
                        *(f"{noise:.3f}" for noise in (*each["nedt_k_by_source"].values(), each["nedt_k"])),
                        "pass" if each["passed"] else "FAIL",
                    )
                    for each in channels
                ],
            ),
        ]

    def _footprints(self) -> list[dict[str, float]]:
        pattern = self.radiometer.pattern
        angles = np.unique(np.radians(np.linspace(0, pattern.scan_angles_deg[-1], _FOOTPRINT_ROWS)))
        across, along = footprint(angles, self.study.scanner.ifov.to_value(u.rad), pattern.altitude_km)
        columns = {
            "scan_angle_deg": np.degrees(angles),
            "zenith_angle_deg": np.degrees(zenith_angle(angles, pattern.altitude_km)),
            "distance_km": ground_distance(angles, pattern.altitude_km),
            "across_km": across,
            "along_km": along,
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _footprint_table(self) -> Table:
        header = ("Scan angle, deg", "Zenith angle, deg", "From the track, km", "Across, km", "Along, km")
        return Table("Footprint from nadir to the edge", header, [list(row.values()) for row in self._footprints()])

    def _cavities(self) -> list[dict[str, Any]]:
        wall, depth = self.study.blackbody.wall_emissivity, self.study.blackbody.depth_to_radius
        cavities = []
        for shape in get_args(CavityShape):
            is_solved = shape == "cylinder"
            exact, error = (
                (cylinder_emissivity(wall, depth), 0.0) if is_solved else traced_emissivity(shape, wall, depth)
            )
            cavities.append(
                {
                    "shape": shape,
                    "gouffe": cavity_emissivity(shape, wall, depth),
                    "exact": exact,
                    "exact_error": error,
                    "method": "ring radiosity" if is_solved else "Monte Carlo",
                    "shortfall_k": sections.blackbody_shortfall(self.radiometer, exact),
                }
            )
        return cavities

    def _cavity_table(self) -> Table:
        blackbody = self.study.blackbody
        return Table(
            f"Cavities {blackbody.depth_to_radius:g} radii deep, with walls of {blackbody.wall_emissivity:g}",
            ("Shape", "Gouffé", "Exact", "±", "Method", "Shortfall, K"),
            [
                (
                    each["shape"],
                    *(f"{each[key]:.5f}" for key in ("gouffe", "exact", "exact_error")),
                    each["method"],
                    each["shortfall_k"],
                )
                for each in self._cavities()
            ],
        )


def design_sheet(study: Study | str | Path = "sounder") -> DesignSheet:
    """The design sheet of a study, a study file or a preset. A design that cannot exist raises `InputError`."""
    study = load_study(study)
    return DesignSheet(study, build_radiometer(study))


def _row(figure: Figure, blank: str | None = "") -> tuple[object, ...]:
    margin = blank if figure.margin is None else figure.margin
    return figure.name, figure.value, figure.unit, figure.requirement, margin, figure.verdict
