"""A method learns of a plant's dead time once: by `shift`, or as a fact."""

import pytest
from own_folder import small_results, small_study, write_method

from recursid.bench.report.findings import Findings
from recursid.bench.settings.composition import Catalogue

LATE = "{_target_: recursid.ARMAX, past_output_gain: [0.9], past_input_gain: [0.5], noise_gain: 0.05, delay: 15}"
ON_IT = "system=late", "input=prbs", "samples=1000"
TOLD = """
class Method(Constant):
    def __init__(self, degree, dead_time=None):
        pass
"""


@pytest.fixture
def folder(tmp_path):
    write_method(tmp_path, TOLD, "degree: plant.degree")
    (tmp_path / "system").mkdir()
    (tmp_path / "system/late.yaml").write_text(LATE)
    return tmp_path


def test_the_shipped_methods_predict_a_users_plant_with_a_delay(folder):
    table = small_results(folder, *ON_IT, "methods=[known_noise,unknown_noise,n4sid,ssarx,arx]").metrics
    assert table.query("metric == 'relative_error'")["value"].max() < 1.6  # Over 6 without the dead time


def test_no_shipped_method_is_left_without_the_dead_time(folder):
    names = Catalogue().unplaced("check")
    assert len(names) > 20
    assert small_study(folder, *ON_IT, f"methods=[{','.join(names)}]")["cautions"] == []


def test_a_users_method_that_is_left_without_it_gets_a_note(folder):
    assert "mine is told the plant's structure, but not its dead" in Findings(small_results(folder, *ON_IT)).notes()[0]
    assert small_study(folder, "plant=any")["cautions"]
    assert not small_study(folder)["cautions"]
    assert not small_study(folder, *ON_IT, "+estimator.mine.prepare=[shift]")["cautions"]
    assert not small_study(folder, *ON_IT, "+estimator.mine.dead_time=plant.dead_time")["cautions"]
    assert not small_study(folder, *ON_IT, "methods=[adaptive]", "estimator.adaptive.delay=3")["cautions"]


@pytest.mark.parametrize("method", ["adaptive", "arx", "oracle"])
def test_a_dead_time_that_is_shifted_away_is_not_told_again(folder, method):
    table = small_results(folder, *ON_IT, f"methods=[{method}]", f"+estimator.{method}.prepare=[shift]").metrics
    assert table.query("metric == 'relative_error'")["value"].max() < 1.6


def test_a_measured_record_has_no_true_model_after_a_shift_either(folder):
    (folder / "rig.csv").write_text("u,y\n" + "".join(f"{k % 7},{k % 5}\n" for k in range(80)))
    rig = "_target_: recursid.bench.plants.measured.Measured, file: rig.csv, inputs: [u], outputs: [y], dead_time: 2"
    (folder / "system/rig.yaml").write_text(f"{{{rig}}}")
    study = small_study(folder, "system=rig", "methods=[arx,oracle]", "+estimator.oracle.prepare=[shift]")
    assert study["inapplicable"] == ["oracle does not apply to main: a measured record has no true model"]
