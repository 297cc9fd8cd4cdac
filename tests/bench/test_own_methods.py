"""What a user's method is given, and what it cannot spoil."""

import numpy as np
import pandas as pd
import pytest
from own_folder import small_results, write_method
from studies import scores

from recursid import ARMAX, StateSpace
from recursid.bench.plants.plant import Plant, as_plant

RANDOM = """
import random
import numpy as np

class Method(Constant):
    def __init__(self, {argument}):
        self.level = {at_start}

    def predict(self, u):
        return self.level + {at_each_sample}
"""
DRAWS = {
    "rng": ("rng", "rng.normal()", "0"),
    "numpy at the start": ("", "np.random.normal()", "0"),
    "numpy at each sample": ("", "0", "np.random.normal()"),
    "python": ("", "0", "random.random()"),
}


def test_a_method_that_adapts_the_true_model_in_place_spoils_no_score(tmp_path):
    source = """
    class Method(Constant):
        def __init__(self, model, models):
            self.model = model
            model.past_output_gain += 0.5
            models[0].A *= 0.5
    """
    write_method(tmp_path, source, "model: plant.armax\nmodels: plant.models")
    settings = "metrics=[parameter_error,rmse]", "system.flow=1.25"  # A plant that no other test shares
    before = scores("plain", "seeds=3", "methods=[oracle]", *settings)
    table = small_results(tmp_path, "methods=[mine,oracle]", *settings).metrics
    assert table.query("method == 'mine' and metric == 'parameter_error'")["value"].tolist() == pytest.approx(
        [0.5 * np.sqrt(2)] * 3
    )
    pd.testing.assert_frame_equal(table.query("method == 'oracle'").reset_index(drop=True), before, check_exact=True)


def test_a_list_in_the_settings_is_new_on_each_seed(tmp_path):
    source = """
    class Method(Constant):
        def __init__(self, gains):
            assert gains.pop() == 2
    """
    write_method(tmp_path, source, "gains: [1, 2]")
    assert set(small_results(tmp_path).metrics["status"]) == {"ok"}


@pytest.fixture
def record(tmp_path):
    """The overrides for a measured log, which is the same on each seed."""
    pd.DataFrame(np.random.default_rng(0).normal(size=(80, 2)), columns=["u", "y"]).to_csv(tmp_path / "rig.csv")
    (tmp_path / "system").mkdir()
    settings = "{_target_: recursid.bench.plants.measured.Measured, file: rig.csv, inputs: [u], outputs: [y]}"
    (tmp_path / "system/rig.yaml").write_text(settings)
    return "system=rig", "metrics=[rmse]"


@pytest.mark.parametrize("kind", DRAWS)
def test_a_random_method_depends_on_the_seed_alone(kind, tmp_path, record):
    argument, at_start, at_each_sample = DRAWS[kind]
    source = RANDOM.format(argument=argument, at_start=at_start, at_each_sample=at_each_sample)
    write_method(tmp_path, source, name="other")
    write_method(tmp_path, source)
    alone = small_results(tmp_path, *record).metrics
    among = small_results(tmp_path, *record, "methods=[other,mine]", "chunk=2").metrics
    assert alone["value"].nunique() == 3
    assert among.query("method == 'mine'")["value"].tolist() == alone["value"].tolist()


def test_what_a_constructor_draws_does_not_shift_the_draws_on_the_log(tmp_path, record):
    write_method(tmp_path, RANDOM.format(argument="", at_start="0", at_each_sample="np.random.normal()"), name="other")
    write_method(
        tmp_path, RANDOM.format(argument="", at_start="0 * np.random.normal()", at_each_sample="np.random.normal()")
    )
    values = small_results(tmp_path, *record, "methods=[other,mine]").metrics.groupby("method")["value"].agg(list)
    assert values["mine"] == values["other"]


def test_what_a_module_draws_as_it_loads_repeats(tmp_path):
    source = """
    import numpy as np
    LEVEL = np.random.normal()

    class Method(Constant):
        def predict(self, u):
            return LEVEL
    """
    write_method(tmp_path, source)
    first = small_results(tmp_path).metrics
    write_method(tmp_path, source)
    pd.testing.assert_frame_equal(small_results(tmp_path).metrics, first, check_exact=True)


def test_a_process_tunes_once_for_all_its_chunks(tmp_path):
    source = """
    class Method(Constant):
        def __init__(self, level):
            self.level = level

        def predict(self, u):
            return self.level

        def update(self, u, y):
            RAN.add(self)

    RAN = set()
    """
    module = write_method(tmp_path, source, "tune: {level: [0, 50]}")
    found = small_results(tmp_path, "chunk=1", "tuning.seeds=2")
    assert [each["chosen"] for each in found.scored.values()] == [{"level": 0}]
    assert len(__import__(module.stem).RAN) == 2 * 2 + 3


@pytest.mark.parametrize(
    ("model", "degree", "dead_time"),
    [
        (ARMAX([0.8], [0.5], noise_gain=0.1, bias=[0.3], delay=15), 1, 15),
        (StateSpace(0.8, 0.5, 1, 0.2, noise_gain=0.1, delay=15), 1, 15),
        (ARMAX([0.8], [0.5, 1], [0, 0], noise_gain=0.1, delay=[4, 6]), 3, 4),
    ],
)
def test_the_delay_of_a_users_plant_is_its_dead_time(model, degree, dead_time):
    plant = as_plant(model)
    assert (plant.degree, plant.dead_time) == (degree, dead_time)
    rng = np.random.default_rng(0)
    u, errors = rng.normal(size=(60, model.n_inputs)), rng.normal(size=(60, 1))
    in_states = Plant([model.to_state_space()])
    np.testing.assert_allclose(plant.simulate(u, errors)[1], in_states.simulate(u, errors)[1], atol=1e-12)
    assert min(model.delay) == dead_time


def test_a_list_that_repeats_a_model_changes_only_where_the_model_does():
    before, after = (ARMAX([pole], [0.5], noise_gain=0.1, delay=3) for pole in (0.8, 0.5))
    plant = as_plant([before, before, after])
    assert plant.dead_time == 3 and plant.cores[0] is plant.cores[1] is not plant.cores[2]
