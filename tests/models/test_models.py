import control
import numpy as np
import pytest
import scipy.signal
from hypothesis import given
from hypothesis import strategies as st

import recursid as r

sizes = st.integers(1, 3)


def random_model(rng, order, n_inputs, n_outputs, n_errors):
    A = rng.normal(size=(order, order))
    return r.StateSpace(
        0.9 * A / np.abs(np.linalg.eigvals(A)).max(),
        rng.normal(size=(order, n_inputs)),
        rng.normal(size=(n_outputs, order)),
        rng.normal(size=(n_outputs, n_inputs)),
        state_noise_gain=rng.normal(size=(order, n_errors)),
        noise_gain=rng.normal(size=(n_outputs, n_errors)),
        state_bias=rng.normal(size=order),
        output_bias=rng.normal(size=n_outputs),
        sample_time=0.25,
    )


@given(st.integers(0, 999), st.integers(1, 5), st.integers(0, 2), sizes, sizes)
def test_round_trip_keeps_the_output(seed, order, n_inputs, n_outputs, n_errors):
    rng = np.random.default_rng(seed)
    model = random_model(rng, order, n_inputs, n_outputs, n_errors)
    u, e = rng.normal(size=(40, n_inputs)), rng.normal(size=(40, n_errors))
    y = model.simulate(u, e, rng.normal(size=order))
    armax = model.to_armax()
    d, back = armax.degree, armax.to_state_space()
    assert d == -(-order // n_outputs)
    for k in range(d, 40):  # (4) itself
        past = [gain @ signal[k - d : k].ravel() for gain, signal in
                [(armax.past_output_gain, y), (armax.past_input_gain, u), (armax.past_noise_gain, e)]]  # fmt: skip
        present = armax.bias + armax.input_gain @ u[k] + armax.noise_gain @ e[k]
        np.testing.assert_allclose(sum(past) + present, y[k], atol=1e-7)
    start = (y - back.simulate(u, e))[:d].ravel()  # Remark 2's state is the next d free outputs.
    np.testing.assert_allclose(back.simulate(u, e, start), y, atol=1e-7)


def test_unobservable_states_do_not_raise_the_degree():
    assert r.StateSpace(np.diag([0.5, 0.2, 0.1]), np.ones((3, 1)), [1, 0, 0]).to_armax().degree == 1
    static = r.StateSpace(0.5, 1, 0, 2, output_bias=[3]).to_armax()
    assert static.degree == 0
    assert static.simulate([1, 2]).ravel().tolist() == [5, 7]


def test_degree_does_not_depend_on_units():
    model = random_model(np.random.default_rng(1), 4, 1, 2, 1)
    units = np.diag([1e-8, 1, 1e8, 1])
    scaled = r.StateSpace(
        units @ model.A @ np.linalg.inv(units), units @ model.B, [[1e9], [1]] * model.C / np.diag(units)
    )
    assert scaled.to_armax().degree == 2
    np.testing.assert_allclose(scaled.to_armax().impulse_response(9), scaled.impulse_response(9), rtol=1e-7)


@pytest.mark.parametrize(("outputs", "inputs", "delay"), [(1, 4, 1), (2, 2, 3), (0, 3, 0), (3, 1, 0)])
@pytest.mark.parametrize("structure", [r.RecursiveARX, r.RecursiveOE])
def test_free_orders_and_delay_keep_the_impulse_response(structure, outputs, inputs, delay):
    rng = np.random.default_rng(0)
    a, b = 0.3 * rng.normal(size=outputs), rng.normal(size=inputs)
    model = structure(outputs, inputs, delay=delay, bias=False, initial_parameters=[*a, *b]).model
    expected = scipy.signal.lfilter([*[0] * delay, *b[::-1]], [1, *-a[::-1]], np.eye(15)[0])
    np.testing.assert_allclose(model.to_state_space().impulse_response(15).ravel(), expected, atol=1e-12)


def test_exports_agree_with_their_libraries():
    rng = np.random.default_rng(2)
    full = random_model(rng, 3, 2, 2, 1)
    model, u = (r.StateSpace(full.A, full.B, full.C, full.D, sample_time=0.25).to_armax(), rng.normal(size=(30, 2)))
    y, exported = model.simulate(u), model.to_control()
    assert exported.dt == model.to_scipy().dt == 0.25
    np.testing.assert_allclose(scipy.signal.dlsim(model.to_scipy(), u)[1], y, atol=1e-9)
    np.testing.assert_allclose(control.forced_response(exported, U=u.T).outputs.T, y, atol=1e-9)
    np.testing.assert_allclose(model.frequency_response([2.0])[0], exported(np.exp(0.5j)), atol=1e-9)
    assert all(np.abs(model.poles - pole).min() < 1e-7 for pole in full.poles)


def test_armax_simulation_starts_from_zero_signals():
    y = r.ARMAX([0.25, 0.5], [1.0], bias=[1.0]).simulate([2, 0, 0])
    assert y.ravel().tolist() == [1, 3.5, 3]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: r.StateSpace([[1, 2]], 1, 1), "A must have shape"),
        (lambda: r.StateSpace(np.eye(2), [1, 1], [1, 0]), "B must have shape"),
        (lambda: r.StateSpace(np.nan, 1, 1), "A must be finite"),
        (lambda: r.ARMAX(np.ones((2, 3))), "past_output_gain has 3 columns"),
        (lambda: r.ARMAX([0.5], sample_time=0), "sample_time must be positive"),
    ],
)
def test_bad_models_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize(("n_outputs", "order", "n_errors"), [(1, 1, 1), (1, 2, 2), (2, 1, 2), (1, 2, 0)])
def test_a_time_series_exports_the_path_from_its_noise(n_outputs, order, n_errors):
    rng = np.random.default_rng(0)
    model, e = random_model(rng, order, 0, n_outputs, n_errors), rng.normal(size=(20, max(n_errors, 1)))
    response = control.forced_response(model.to_control(), U=e.T, squeeze=False).outputs.T
    np.testing.assert_allclose(
        response, model.simulate(None, e[:, :n_errors]) - model.simulate(np.zeros((20, 0))), atol=1e-9
    )
    np.testing.assert_allclose(np.sort(model.to_control().poles()), np.sort(model.poles))


def test_squeeze_drops_single_channels_and_never_time():
    rng = np.random.default_rng(0)
    single, two_inputs = random_model(rng, 2, 1, 1, 1).to_armax(), random_model(rng, 2, 2, 1, 1)
    assert (single.simulate([1.0]).shape, single.simulate([1.0], squeeze=True).shape) == ((1, 1), (1,))
    assert (
        single.impulse_response(5, squeeze=True).shape
        == single.frequency_response(range(5), squeeze=True).shape
        == (5,)
    )
    assert two_inputs.step_response(5, squeeze=True).shape == (5, 2)


@given(st.integers(0, 999), st.integers(1, 4), sizes, st.integers(0, 3), st.booleans())
def test_a_simulation_starts_steady_or_from_measured_samples(seed, order, n_outputs, n_errors, as_armax):
    rng = np.random.default_rng(seed)
    plant, u = random_model(rng, order, 2, n_outputs, n_errors), rng.normal(size=(40, 2))
    model = plant.to_armax() if as_armax else plant
    settled = plant.simulate(np.vstack([np.tile(u[0], (400, 1)), u]))[400:]
    np.testing.assert_allclose(model.simulate(u, initial_state="steady"), settled, atol=1e-6)
    y = plant.simulate(u, initial_state=100 * rng.normal(size=order))
    measured = y[:20].copy()
    measured[[3, 19], 0] = np.nan
    np.testing.assert_allclose(model.simulate(u[20:], past=(u[:20], measured)), y[20:], atol=1e-4)


def test_the_state_from_noisy_samples_is_the_diffuse_kalman_filters():
    rng = np.random.default_rng(1)
    model, u = random_model(rng, 3, 1, 2, 4), rng.normal(size=30)
    y, predictor = model.simulate(u, rng.normal(size=(30, 4))), r.KalmanPredictor(model, initial_covariance=1e9)
    predictor.run(u[:6], y[:6])
    np.testing.assert_allclose(
        model.simulate(u[6:], past=(u[:6], y[:6])), predictor.forecast(u[6:]).prediction, atol=1e-6
    )


def test_an_integrator_has_no_steady_state():
    with pytest.raises(ValueError, match="pole at 1"):
        r.ARMAX([1.0], [1.0]).simulate([1, 1], initial_state="steady")
