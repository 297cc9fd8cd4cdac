"""The study that switches off each part of the adaptive method."""

import numpy as np
import pandas as pd
import pytest
from studies import planned

import recursid as r
from recursid.bench.experiments import ablation
from recursid.bench.locations import job_file
from recursid.bench.report.study import write_study
from recursid.bench.running import write_job
from recursid.core.state import named_arrays
from recursid.testing import example_record

PART = "estimator.adaptive_without.part"


def design(estimator):
    work = estimator._work
    arrays = [array.tolist() for _, array in named_arrays(work.quick.bank)]
    return (
        arrays,
        work.model.proposals.tolist(),
        work.model.tuning,
        work.quick.tuning,
        work.rules,
        estimator.get_params(),
    )


def test_each_part_changes_the_method_in_a_way_of_its_own_and_is_in_the_study():
    designs = [repr(design(ablation.without(part, 2, 0, 2, 2))) for part in ablation.PARTS]
    assert len(set(designs)) == len(designs)
    swept = {entry["swept"][PART] for entry in planned("adaptive_parts")["entries"]}
    assert swept == set(ablation.PARTS)


def test_without_nothing_it_is_the_method():
    u, y = example_record()
    whole = ablation.without(ablation.WHOLE, 2, 0, 1, 1).run(u, y)
    np.testing.assert_array_equal(whole.prediction, r.AdaptiveARMAX(2).run(u, y).prediction)
    with pytest.raises(ValueError, match="part must be one of nothing, filter_1"):
        ablation.without("luck", 2, 0, 1, 1)


@pytest.mark.slow
def test_the_tables_show_that_the_drift_and_the_rule_on_outliers_pay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    others = {entry["scenario"] for entry in planned("adaptive_parts")["entries"]} - {"drifting_tanks", "spikes"}
    study = planned("adaptive_parts", "seeds=4", *(f"~scenarios.{name}" for name in others))
    for key, job in study["jobs"].items():
        write_job(job, job_file("adaptive_parts", key))
    write_study(study)
    table = pd.read_csv("results/adaptive_parts/quick_bank.csv", index_col="Without")
    column = "Drifting tanks, INT2-3: one-step error"
    assert table.loc["nothing", column] == 0 and table.loc["drift", column] > 2
    table = pd.read_csv("results/adaptive_parts/screening.csv", index_col="Without")
    assert table.loc["outliers", "Spikes: one-step error"] > 10 and table.loc["codes", "Spikes: one-step error"] == 0
