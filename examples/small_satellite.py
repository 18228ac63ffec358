"""From requirements to an optimised design and its report: `python examples/small_satellite.py [FOLDER]`."""

import sys
from pathlib import Path

import coldspace

BOUNDS = [
    "optics.aperture=5 cm:20 cm",
    "optics.f_number=1:2",
    "scanner.ifov=15 mrad:35 mrad",
    "scanner.max_angle=35 deg:55 deg",
]

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "build/small-satellite")
first_try = coldspace.load_study(Path(__file__).with_name("small-satellite.toml"))
print(coldspace.design_sheet(first_try).verdict)

optimum = coldspace.optimise(first_try, BOUNDS, folder / "design.toml")
print(optimum.settings, optimum.verdict, sep="\n")
if optimum.study is None:
    sys.exit(1)
optimum.sheet.write_csv(folder / "sheet.csv")

budget = coldspace.error_budget(optimum.study)
budget.write_csv(folder / "budget.csv")
thinned = optimum.study.changed({"scanner.line_stride": 16})  # a sample of the lines gives the same errors sooner
flown = coldspace.run(thinned, folder / "run").summary
print(
    f"Temperature error: {budget.retrieved['total'].temperature:.2f} K by the budget, "
    f"{flown['temperature_rms_k']:.2f} K in the run, "
    f"{flown['first_guess_temperature_rms_k']:.2f} K for the first guess."
)
print(f"The report is {folder / 'run' / 'report.html'}")
