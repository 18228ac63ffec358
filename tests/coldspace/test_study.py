import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coldspace import Study, load_study
from coldspace.study import PRESETS, study_template
from coldspace.study.keys import all_keys, section_of
from userio import InputError

STUDY = """\
preset = "sounder"          # everything below overrides it
seed = 4

[orbit]
altitude = "705 km"         # höher?
node_time = "14:00"

[scanner]
ifov = "22 mrad"
detectors = 1

[optics]
aperture = "15 cm"

[blackbody]
thermometer_bias = "0 K"

[observation]
start = 2011-01-15T14:00:00+02:00
orbits = 0.25
clouds = false

[retrieval]
method = "optimal-estimation"
"""


def saved(folder, text, encoding="utf-8", newline="\n"):
    (folder / "study.toml").write_text(text, encoding=encoding, newline=newline)
    return folder / "study.toml"


def test_a_file_overrides_its_preset_and_set_overrides_the_file(tmp_path):
    study = load_study(saved(tmp_path, STUDY), ["seed=7", "optics.aperture=0.1 m", "channels.3.width=8 cm-1"])
    assert (study.seed, study.orbit.altitude.value, study.optics.aperture.value) == (7, 705, 10)
    assert [channel.width for channel in study.responses()[1:4]] == pytest.approx([5, 8, 5])
    assert study.observation.start.isoformat() == "2011-01-15T12:00:00+00:00"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_is_the_same_study(tmp_path, encoding):
    clean = load_study(saved(tmp_path, STUDY))
    assert load_study(saved(tmp_path, STUDY, encoding, "\r\n")) == clean


@pytest.mark.parametrize("preset", PRESETS)
def test_init_and_to_toml_give_the_preset_again(tmp_path, preset):
    study = load_study(preset)
    assert load_study(saved(tmp_path, study_template(preset))) == study
    assert load_study(saved(tmp_path, study.to_toml())) == study


def test_every_key_is_explained():
    assert [key for key, field in all_keys(Study).items() if not (field.description or section_of(field))] == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("altitude =", "altitud =", ["line 5", "orbit.altitud", "did you mean 'orbit.altitude'"]),
        ("[optics]", "[optic]", ["line 12", "did you mean 'optics'"]),
        ("ifov =", "aperture =", ["line 9", "did you mean 'optics.aperture'"]),
        ("705 km", "705 kg", ["line 5", "wrong unit", "km"]),
        ('"705 km"', "705", ["line 5", "no unit"]),
        ('"705 km"', "705 km", ["line 5", "in quotes"]),
        ('"705 km"', "“705 km”", ["line 5", "straight quotes"]),
        ("15 cm", "-15 cm", ["line 13", "optics.aperture", "impossible"]),
        ("0.25", "0,25", ["line 20", "decimal point"]),
        ("0.25", "nan", ["observation.orbits", "finite"]),
        ("seed = 4", "seed = true", ["line 2", "seed"]),
        ("seed = 4", "format = 2", ["line 2", "upgrade"]),
        ('"sounder"', '"soundr"', ["line 1", "did you mean 'sounder'"]),
        ("2011-01-15T14:00:00+02:00", "2011", ["line 19", "not a date"]),
    ],
)
def test_a_mistake_is_told_by_file_line_cause_and_cure(tmp_path, old, new, words):
    with pytest.raises(InputError) as error:
        load_study(saved(tmp_path, STUDY.replace(old, new)))
    for word in ["study.toml", *words]:
        assert word in str(error.value)


def test_a_named_file_counts_from_the_study_and_a_set_one_from_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "studies").mkdir()
    monkeypatch.chdir(tmp_path)
    path = saved(tmp_path / "studies", '[observation]\nscene = "a.nc"')
    assert load_study("studies/study.toml").observation.scene == tmp_path / "studies" / "a.nc"
    assert load_study(path, ["observation.scene=a.nc"]).observation.scene == tmp_path / "a.nc"


def test_changed_keeps_the_preset_and_the_original():
    study = load_study("hirs4")
    changed = study.changed({"optics.aperture": "9 cm"})
    assert study == load_study("hirs4")
    assert changed == load_study("hirs4", ["optics.aperture=9 cm"]) != study


VALUES = ["0", "-1", "1e400", "true", '""', "[]", "{}", "[[1]]", "1 km", "0 K", "2011-01-01", "10:00:00", "x", "9" * 30]


@given(st.lists(st.tuples(st.sampled_from(sorted(all_keys(Study))), st.sampled_from(VALUES)), min_size=1, max_size=2))
def test_any_change_gives_a_study_or_a_message(changes):
    try:
        study = load_study("sounder", [f"{key}={value}" for key, value in changes])
    except InputError as error:
        assert any(key.split(".")[0] in str(error) for key, _ in changes)
    else:
        assert Study.model_validate(tomllib.loads(study.to_toml())) == study


def test_a_name_stays_text_in_a_notebook():
    page = load_study("sounder", {"name": "<script>alert(1)</script>"})._repr_html_()
    assert "<script>" not in page
    assert "&lt;script&gt;" in page


@pytest.mark.parametrize(
    ("command", "text", "place"),
    [
        ("design", '[scanner]\n\nspace_view_angle = "20 deg"', "line 3, scanner.space_view_angle"),
        ("budget", '[scanner]\nmode = "stepping"\nstep_time = "5 s"', "line 3, scanner.step_time"),
        (
            "simulate -o out",
            '[[faults]]\nkind = "moon"\n[[faults]]\nkind = "moon"\nchannels = ["x"]',
            "line 3, faults[2]",
        ),
        ("run -o out", 'channels = [{ centre = "700 cm-1", width = "1 cm-1" }]', "channel 1"),
    ],
)
def test_a_fault_that_shows_only_in_use_is_traced_to_the_file(cli, tmp_path, monkeypatch, command, text, place):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.toml").write_text(text)
    ended = cli(*command.split(), "study.toml")
    assert ended.status == 2
    assert f"error: study.toml: {place}: " in ended.err
    assert not (tmp_path / "out").exists()
