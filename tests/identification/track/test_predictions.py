"""The one-step predictions beside the batch fit."""

import numpy as np
from plants import noisy, response, steps

import recursid as r


def test_a_step_test_is_scored_over_its_transient():
    u = np.repeat([0.0, 1.0], [50, 950])
    found = r.identify(u, noisy(response([2], [30, 1], u, 5)))
    assert found.summary["first_scored_sample"] == 50 and found.summary["fit"]["free_run"] > 90
    assert found.warnings == [] and found.summary["validation"]["unseen"] is None


U = steps(5, 30, 100)
Y = response([2], [15, 1], U)


def test_a_prediction_does_not_depend_on_later_samples(tmp_path):
    y, tables = noisy(response([2], [15, 1], U, 30)), []
    for values in (y, np.where(np.arange(len(y)) < 2000, y, noisy(Y))):
        r.identify(U, values).save(tmp_path)
        tables.append(r.read_record(tmp_path / "predictions.csv", [], "y_predicted").y)
    np.testing.assert_array_equal(tables[0][:2001], tables[1][:2001])
