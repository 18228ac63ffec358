"""Damaged copies of real files: every parser of ours either reads one or raises InputError."""

import os
import random
import warnings

import pytest

from atmosphere.formats import read_emissivity, read_profiles
from orbit.tle import read_tle
from radiometry import read_responses
from userio import InputError, InputWarning
from userio.packing import read_bytes

ROUNDS = int(os.environ.get("COLDSPACE_FUZZ_ROUNDS", "40"))
PIECES = [
    *(bytes([byte]) for byte in b"\0\n\r\t ,;.-+\"'#%()[]<>&:/|eE0159\x85\xb0\xff"),
    *b"nan inf 1e999 1e-999 1e300 -9999 0.0 99999999999999999999 %RAW% %END% </Vector> (K) (dB) () 1,234".split(),
    *(text.encode() for text in ("٣", "²", "−", "\u2028", "９", "İ")),
]
SAMPLES = {
    "profiles/samples/wyoming_OUN_1999-05-04_00.csv": read_profiles,
    "profiles/samples/wyoming_list_OUN_1999-05-04_00.html": read_profiles,
    "profiles/samples/igra2_USM00070026-data.txt.zip": read_profiles,
    "profiles/samples/spc_00021400.LZK": read_profiles,
    "profiles/emissivity/water.ice.none.solid.all.ice_dat_.jhu.becknic.spectrum.txt": read_emissivity,
    "instruments/srf/csv/NOAA19_AVHRR.csv": read_responses,
    "instruments/srf/star/TIROS_N_PFMC003.txt": read_responses,
    "instruments/srf/rttov/rtcoef_noaa_18_hirs_srf_ch01.txt": read_responses,
    "instruments/srf/modis/rsr.20.inb.final": read_responses,
    "instruments/srf/arts/NOAA19_AVHRR.f_backend.xml": read_responses,
    "instruments/srf/arts/NOAA19_AVHRR.backend_channel_response.xml": read_responses,
    "instruments/tle/TLE_noaa19.txt": read_tle,
}
TABLE = b"""profile,time,pressure (hPa),T (C),rh,o3 (ppmv),dpd,latitude
a,2011-01-15 12:00,1000,20.5,50,0.03,,-5
a,15/01/2011 12:00,500,-12,,0.05,3,-5
b,,900,2,80,,,70
b,,100,-60,1,2,,70
"""


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 4, 12])):
        # Headers are where parsers decide most, so the start is hit more often.
        start = int(len(content) * rng.random() ** 3)
        end = start + rng.choice([0, 1, 1, 3, 8, 80, 3000])
        content[start:end] = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), content[start:end] * 2])
    return bytes(content)


def outcomes(reader, content, path):
    rng, seen = random.Random(path.name), set()
    for _ in range(ROUNDS):
        path.write_bytes(damaged(content, rng))
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            warnings.simplefilter("ignore", InputWarning)
            try:
                reader(path)
                seen.add("read")
            except InputError as error:
                assert str(path.parent) in str(error)
                assert len(str(error)) < 600
                seen.add("refused")
    return seen


@pytest.mark.parametrize("sample", SAMPLES)
def test_damaged_samples(shared_data, tmp_path, sample):
    for partner in shared_data.glob("instruments/srf/arts/NOAA19_AVHRR*"):
        (tmp_path / partner.name).write_bytes(partner.read_bytes())
    path = shared_data / sample
    assert outcomes(SAMPLES[sample], read_bytes(path)[:11_000], tmp_path / path.name) == {"read", "refused"}


def test_damaged_table_of_profiles(tmp_path):
    assert outcomes(read_profiles, TABLE, tmp_path / "table") == {"read", "refused"}
