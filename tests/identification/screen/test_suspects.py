"""What looks bad before there is a model."""

import numpy as np
import pytest
from plants import noisy, response, steps

import recursid as r
from recursid.data.stretches import stretches
from recursid.identification.screen import outputs
from recursid.identification.screen.inputs import inputs_move, readings
from recursid.identification.screen.sensor import noise_deviation

U = steps(0)
CLEAN = response([2], [15, 1], U)


def record_of(u):
    return r.Record(np.array(u, float)[:, None], np.zeros((len(u), 1)), ("u",), ("y",))


def test_a_code_a_spike_and_a_frozen_stretch_are_suspected_and_nothing_else():
    y = noisy(CLEAN)
    y[100] = -9999
    y[330:332] += 3
    y[700:740] = y[700]
    for bad in (outputs.suspects(y), outputs.unexplained(y, CLEAN)):
        assert stretches(bad.values) == [(100, 100), (330, 331)]
        assert stretches(bad.frozen) == [(701, 739)]


def test_a_spike_that_the_simulation_has_too_is_cleared():
    pulse = 3.0 * (np.arange(len(U)) == 330)
    y = noisy(CLEAN) + pulse
    assert outputs.suspects(y).values[330]
    assert not outputs.unexplained(y, CLEAN + pulse).any.any()


@pytest.mark.parametrize("deviation", [0.01, 0.3])
def test_the_noise_is_estimated_through_the_steps_of_a_plant(deviation):
    y = CLEAN + deviation * np.random.default_rng(0).normal(size=len(U))
    assert noise_deviation(y) == pytest.approx(deviation, rel=0.1)


def test_an_input_with_a_code_is_read_without_it_first_and_then_with_it():
    without, with_it = readings(record_of([1, 1, 2, -9999, 2, 3]))
    assert without.u.ravel().tolist() == [1, 1, 2, 2, 2, 3]
    assert with_it.u[3] == -9999 and not with_it.bad.any()


@pytest.mark.parametrize(("after", "edges"), [(0, [0, 50]), (1, [0, 30, 50])])
def test_a_gap_starts_a_segment_only_if_it_hides_a_move(after, edges):
    (inputs,) = readings(record_of([1] * 10 + [0] * 10 + [np.nan] * 10 + [after] * 20))
    assert inputs.edges.tolist() == edges


@pytest.mark.parametrize(("u", "moves"), [([np.nan] * 3, False), ([1, np.nan, 1], False), ([1, np.nan, 2], True)])
def test_a_gap_is_no_move(u, moves):
    assert inputs_move(record_of(u)) is moves
