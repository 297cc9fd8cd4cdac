"""Settings: what is refused, and what depends on what."""

import shutil

import pytest
from studies import OWN, planned

from recursid.bench.locations import CONF
from recursid.bench.planning import plan
from recursid.bench.settings.building import SettingsError
from recursid.bench.settings.composition import options


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("sedes=3", "sedes"),
        ("+sedes=3", "sedes.*did you mean seeds"),
        ("seeds=0", "^seeds must be"),
        ("samples=10000000000", "^samples is 10000000000, and the limit is"),
        ("seeds=10000000000", "^seeds is 10000000000, and the limit is"),
        ("noise.level=range(1,10000000000)", "the limit of a sweep"),
        ("estimator.rpbsid.past=1000000", "^estimator.rpbsid.past = 1000000.*the limit is"),
        ("seeds=many", "^seeds must be"),
        ("seeds=1,2", "seeds"),
        ("samples=100", "^training must be at most"),
        ("intervals.INT1=[5,900]", "^intervals.INT1 must be"),
        ("methods=[orakel]", "^methods.*did you mean oracle"),
        ("methods=[rls]", "^estimator.rls"),
        ("metrics=[fitt]", "^metrics.*did you mean fit"),
        ("system=three_tanks", "system/three_tanks"),
        ("system.flow=-1", "^system.flow must be positive"),
        ("input.period=fast", "^input.period must be"),
        ("noise.level=-1", "^noise.level must be"),
        ("estimator.rpbsid.forgetting=1.5", r"^estimator.rpbsid.forgetting must be in \(0, 1\]"),
        ("estimator.rpbsid.forgetting=0.9,1.5", "^estimator.rpbsid.forgetting must be"),
        ("+estimator.known_noise.forgeting=1", "^estimator.known_noise.forgeting is no setting"),
        ("estimator.rpbsid.order=plant.size", "^estimator.rpbsid.order: there is no plant.size"),
        ("estimator.rpbsid.future=1", "rpbsid applies to no scenario"),
        ("estimator.*.forgeting=0.9,1", "none of the methods has the setting forgeting"),
        ("noise.levl=1,2", "^noise.levl"),
        ("first_seed=999990", "tuning seeds overlap"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(override, message):
    with pytest.raises(SettingsError, match=message):
        plan("paper", [override])


def test_a_misspelt_key_in_a_file_is_refused(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/mine.yaml").write_text("scenarios: {a: {system.flw: 2}}")
    with pytest.raises(SettingsError, match=r"system\.flw is no setting"):
        plan("mine", [], str(tmp_path))
    (tmp_path / "study/paper.yaml").write_text("seeds: 1")
    with pytest.raises(SettingsError, match="name of a shipped file"):
        plan("mine", [], str(tmp_path))


def test_an_edit_renames_only_the_jobs_that_depend_on_it():
    before = set(planned("paper")["jobs"])

    def renamed(override):
        return {job.split("-")[0] for job in set(planned("paper", override)["jobs"]) - before}

    assert renamed("estimator.cva.horizon=8") == {"cva"}
    assert renamed("estimator.cva.label=Other") == set()
    assert len(renamed("input.high=1")) == len(before)


def test_an_edit_to_a_users_source_renames_its_jobs(tmp_path):
    folder, names = shutil.copytree(OWN, tmp_path / "own"), []
    for _ in range(2):
        names.append(set(plan("plain", ["methods=[unreliable,oracle]"], str(folder))[0]["jobs"]))
        (folder / "helper.py").write_text("GAIN = 2")
    assert [job.split("-")[0] for job in names[1] - names[0]] == ["unreliable"]


def test_a_sweep_computes_an_unaffected_method_once():
    study = planned("plain", "methods=[rpbsid,oracle]", "estimator.*.forgetting=0.9,1.0", "noise=low,high")
    assert (len(study["entries"]), len(study["cells"])) == (8, 6)


def test_one_value_takes_a_setting_out_of_the_sweep():
    study = planned("noise_level", "noise.level=2")
    assert {cell["noise"]["level"] for cell in study["cells"].values()} == {2}


def test_every_ablation_is_valid_and_every_estimator_is_checked():
    assert len(plan("ablations")) == 11
    optional = {"river", "padasip", "statsmodels", "nfoursid"}
    assert set(planned("check")["labels"]) == set(options("estimator", CONF)) - optional


def test_a_method_says_why_it_skips_a_plant():
    study = planned("plain", "methods=[rpbsid]", "system=two_tanks,noisy_sensor", "estimator.rpbsid.future=1")
    assert [entry["swept"] for entry in study["entries"]] == [{"system": "noisy_sensor"}]
    assert study["inapplicable"] == ["rpbsid does not apply to main: its order is 2, and a future of 1 allows 1 to 1"]
