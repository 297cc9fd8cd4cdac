"""A fit that calls itself unseen takes nothing from the rows that it scores."""

import numpy as np
import pytest
from plants import kinds, noisy, plain_fit, response, steps

import recursid as r

U = steps(7, 24, 50)
Y = response([2], [15, 1], U, 5)


def unseen(found):
    return found.summary["validation"]["unseen"]


@pytest.mark.parametrize("share", [0.02, 0.2])
def test_the_unseen_fit_is_that_of_a_model_found_from_the_earlier_rows(share):
    y = noisy(Y, share)
    found = r.identify(U, y)
    first, last = unseen(found)["samples"]
    earlier = r.identify(U[:first], y[:first]).model.simulate(U, initial_state="steady")[:, 0]
    assert unseen(found)["fit"] == pytest.approx(plain_fit(y[first:], earlier[first:]), abs=0.01)
    assert unseen(found)["fit"] == pytest.approx(plain_fit(y[first:], Y[first:]), abs=0.5)
    assert last == len(U) - 1 and f"{unseen(found)['fit']:.2f} %  {first}-{last}" in repr(found)
    assert "Unseen rows" in repr(found) and found.warnings == []


def test_the_later_rows_do_not_choose_the_order():
    """Only their quick steps show the lightly damped mode."""
    u = np.append(np.sin(np.arange(600) / 40) + np.sin(np.arange(600) / 17), steps(0, 20, 30) / 5)
    y = noisy(response([2], [15, 1], u) + response([3, 0, 0], [4, 0.2, 1], u), 0.05)
    found = r.identify(u, y)
    assert found.summary["responses"][0]["oscillations"]
    earlier = r.identify(u[:600], y[:600])
    assert not earlier.summary["responses"][0]["oscillations"]
    simulation = earlier.model.simulate(u, initial_state="steady")[:, 0]
    assert unseen(found)["fit"] == pytest.approx(plain_fit(y[600:], simulation[600:]), abs=0.5)


def test_a_shift_in_the_later_rows_counts_in_full_and_is_warned_of():
    y = noisy(Y) + np.repeat([0, 2 * Y.std()], [700, 500])
    found = r.identify(U, y)
    assert unseen(found)["fit"] == pytest.approx(plain_fit(y[600:], Y[600:]), abs=1)
    assert unseen(found)["fit"] < 0 and {"poor_unseen", "poor_simulation"} & set(kinds(found))


def poor_on_later_rows(u, y):
    found = r.identify(u, y)
    assert found.summary["validation"]["seen"]["fit"] > 70 and unseen(found)["fit"] < 20
    (finding,) = (each for each in found.summary["diagnosis"] if each["kind"] == "poor_unseen")
    assert finding["rows"] == [[600, 1199]]
    return finding


def test_a_load_on_the_later_rows_is_warned_of_and_leaves_the_model_standing():
    u = U * np.repeat([1, 0.2], 600)
    y = noisy(response([2], [15, 1], u), 0.005) + np.repeat([0, 0.4], [700, 500])
    assert not poor_on_later_rows(u, y)["doubts_model"]


def test_a_model_that_the_earlier_rows_contradict_is_in_doubt():
    """The plant is stronger and quicker from the middle on, where the input also begins to swing."""
    u = np.append(steps(1, 12, 50) / 3, np.sign(np.sin(np.arange(600) / 6)))
    earlier = u * (np.arange(1200) < 600)
    y = noisy(response([2], [60, 1], earlier) + response([4], [8, 1], u - earlier), 0.01)
    record = r.Record(u[:, None], y[:, None], ("u",), ("y",), run_starts=(50,))  # So that no change is sought
    (finding,) = (each for each in r.identify(record).summary["diagnosis"] if each["kind"] == "poor_unseen")
    assert finding["doubts_model"] and "contradicts the final model" in finding["text"]


def test_noise_on_small_later_steps_is_no_cause_for_doubt():
    u = U * np.repeat([1, 0.15], 600)
    found = r.identify(u, noisy(response([2], [15, 1], u), 0.19))
    assert 20 < unseen(found)["fit"] < 50 and found.warnings == []


def experiments(gain, count, length=150):
    """Each starts in a state and at a level of its own."""
    rng = np.random.default_rng(count)
    u = [steps([count, k], length // 25, 25) for k in range(count)]
    decay = np.exp(-np.arange(length) / 40)
    y = [gain * response([1], [40, 1], each) + rng.normal(0, 3) * decay + rng.normal(0, 3) for each in u]
    y = np.concatenate(y) + 0.01 * rng.normal(size=count * length)
    starts = tuple(range(length, count * length, length))
    return r.Record(np.concatenate(u)[:, None], y[:, None], ("u",), ("y",), run_starts=starts)


@pytest.mark.parametrize("count", [3, 8])
@pytest.mark.parametrize("as_gaps", [False, True])
def test_an_input_without_effect_gets_no_credit_for_the_restarts(count, as_gaps):
    record = other = experiments(0, count)
    if as_gaps:
        u = record.u.copy()
        for start in record.run_starts:
            u[start - 40 : start] = np.nan
        record = r.Record(u, record.y, ("u",), ("y",))
    found = r.identify(record, validate=other)
    assert unseen(found)["fit"] < 10 and found.summary["validation"]["other"]["fit"] < 10
    assert "Later rows" in repr(found) and "Unseen" not in repr(found) and "poor_simulation" in kinds(found)


def test_an_input_with_effect_keeps_its_credit_over_several_experiments():
    found = r.identify(experiments(2, 6))
    assert unseen(found)["fit"] > 90 and found.warnings == []


def test_nothing_is_held_back_if_an_input_moves_only_in_the_later_rows():
    late = steps(8, 24, 50) * (np.arange(len(U)) > 700)
    found = r.identify(np.column_stack([U, late]), noisy(Y + response([3], [10, 1], late)))
    assert unseen(found) is None and found.warnings == []


@pytest.mark.parametrize("course", [lambda k: 10 * np.exp(-k / 500), lambda k: np.sin(k / 30)], ids=["decay", "sine"])
def test_an_output_that_runs_on_by_itself_is_no_merit_of_the_model(course):
    found = r.identify(U, noisy(course(np.arange(len(U))), 0.005))
    assert unseen(found)["fit"] < 20 and {"poor_unseen", "poor_simulation"} & set(kinds(found))


def test_a_code_in_the_input_is_no_move_that_decides_the_split():
    u = np.where(np.arange(len(U)) == 120, -9999, U)
    assert unseen(r.identify(u, noisy(Y)))["samples"] == [600, 1199]


def test_a_second_log_is_not_scored_where_its_input_is_missing():
    u = np.where(abs(np.arange(len(U)) - 600) < 200, np.nan, U)
    found = r.identify(U, noisy(Y), validate=(u, noisy(Y, seed=1)))
    assert found.summary["validation"]["other"]["fit"] > 90 and found.warnings == []
