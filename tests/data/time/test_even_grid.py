"""Stamps as loggers write them, on an even grid."""

import numpy as np
import pandas as pd
import pytest
import scipy.signal
from hypothesis import given
from hypothesis import strategies as st

import recursid as r

K = np.arange(200.0)


def read(folder, t, u=None, y=None, **options):
    ramp = np.arange(len(t), dtype=float)
    frame = pd.DataFrame({"t": t, "u": ramp // 10 if u is None else u, "y": ramp if y is None else y})
    frame.to_csv(folder / "log.csv", index=False)
    return r.read_record(folder / "log.csv", "u", "y", "t", **options)


def noted(record, words):
    return any(words in note for note in record.notes)


@given(st.floats(1e-6, 1e4), st.integers(-1000, 1000), st.integers(2, 300), st.integers(0, 99), st.booleans())
def test_an_even_log_is_left_as_it_is(tmp_path_factory, period, first, rows, seed, coarse):
    u, y = np.random.default_rng(seed).normal(size=(2, rows)).round(0 if coarse else 9)
    t = period * (first + np.arange(rows))
    record = read(tmp_path_factory.getbasetemp(), t, u, y)
    np.testing.assert_array_equal([record.time, record.u[:, 0], record.y[:, 0]], [t, u, y])
    assert record.sample_time == pytest.approx(period) and record.notes == () and record.measured is None


def test_inputs_are_held_outputs_interpolated_and_a_hole_stays(tmp_path):
    t = np.delete(K + np.random.default_rng(0).uniform(-0.3, 0.3, 200), np.s_[100:130])
    record = read(tmp_path, t, np.arange(170.0), 3 * t, sample_time=1)
    inside = (record.time < t[99]) | ((record.time > t[100]) & (record.time < t[-1]))
    np.testing.assert_allclose(record.y[inside, 0], 3 * record.time[inside], atol=0.01)
    np.testing.assert_array_equal(record.u[inside, 0], np.searchsorted(t, record.time[inside] + 1e-3) - 1)
    assert np.isnan(record.y[101:129]).all() and np.isnan(record.u[101:129]).all() and noted(record, "resampled")


def test_no_prediction_sees_a_later_measurement_and_only_measured_samples_are_scored(tmp_path):
    t, rng = np.append(K, 200 + 4 * K), np.random.default_rng(0)
    y = rng.normal(size=400)
    record, other = (read(tmp_path, t, np.sin(t), each) for each in (y, np.append(y[:300], y[300:] + 5)))
    np.testing.assert_array_equal(record.seen[:600], other.seen[:600])
    assert np.isfinite(record.y).all() and np.isfinite(record.seen).sum() == 400
    assert r.identify(record, method="arx", degree=2).summary["fit"]["one_step"] < 5


def test_going_down_in_rate_filters_first(tmp_path):
    t = np.arange(4000) / 100
    hum = np.sin(2 * np.pi * 10.1 * t)
    record = read(tmp_path, t, hum, np.sin(t) + hum, sample_time=0.1)
    assert np.abs(record.y[2:-2, 0] - np.sin(record.time[2:-2])).max() < 0.03 and np.abs(record.u[:-1]).max() < 0.03


@pytest.mark.parametrize(
    ("t", "y", "period", "note"),
    [
        (K[::-1], K[::-1], 1, "newest first"),
        (np.repeat(K, 2), np.repeat(K, 2), 1, "stamps repeat"),
        (K[[0, 2, 1, *range(3, 200)]], K[[0, 2, 1, *range(3, 200)]], 1, "sorted"),
        ((K + 3) // 10, K, 0.1, "spread evenly"),
        (1.7e9 + 5 * K, K, 5, "Unix time, in s"),
        (1.7e12 + 250 * K, K, 0.25, "Unix time, in ms"),
        ((45000 + K / 1440).round(6), K, 60, "serial dates"),
        (pd.date_range("2024-01-01 23:00", periods=200, freq="min").strftime("%H:%M:%S"), K, 60, "midnight"),
    ],
)
def test_rows_that_need_no_interpolation(tmp_path, t, y, period, note):
    record = read(tmp_path, t, y // 10, y)
    np.testing.assert_array_equal(record.y[:, 0], K)
    assert record.sample_time == pytest.approx(period) and noted(record, note)


def test_units(tmp_path):
    assert read(tmp_path, 45000 + K / 100).sample_time == pytest.approx(0.01)
    record = read(tmp_path, 20 * K, time_unit="ms")
    assert (record.sample_time, record.time_unit) == (0.02, "s")
    assert [len(read(tmp_path, 20 * K, time_unit="ms", sample_time=each).y) for each in (40, "0.04s")] == [101, 101]
    assert r.read_record(tmp_path / "log.csv", "u", "y", sample_time=2, time_unit="min").sample_time == 120


@pytest.mark.parametrize("zone", ["Europe/Oslo", "Europe/Lisbon", "America/Chicago", "Australia/Adelaide"])
@pytest.mark.parametrize("minutes", [30, 60])
def test_local_stamps_across_daylight_saving(tmp_path, zone, minutes):
    dates = pd.date_range("2024-03-01", "2024-11-10", freq=f"{minutes}min", tz=zone).tz_localize(None)
    record = read(tmp_path, dates)
    np.testing.assert_array_equal(record.y[:, 0], np.arange(len(dates)))
    assert sum("daylight saving" in note for note in record.notes) == 2


def test_a_doubled_hour_that_was_sorted_is_refused(tmp_path):
    dates = pd.date_range("2024-10-27", periods=100, freq="10min", tz="Europe/Oslo").tz_localize(None).sort_values()
    with pytest.raises(ValueError, match="daylight saving"):
        read(tmp_path, dates)


def test_a_date_and_a_time_in_two_columns(tmp_path):
    dates = pd.date_range("2024-03-13 23:00", periods=200, freq="min")
    pd.DataFrame({"Date": dates.strftime("%d.%m.%Y"), "Time": dates.time, "y": K}).to_csv(tmp_path / "a.csv")
    np.testing.assert_array_equal(r.read_record(tmp_path / "a.csv", [], "y", ["Date", "Time"]).time, dates)


@pytest.mark.parametrize(("last", "options"), [(1e12, {}), (1e7, {}), (199, {"sample_time": 1e-9})])
def test_a_grid_past_the_limit_is_refused(tmp_path, last, options):
    with pytest.raises(ValueError, match="the limit is 5,000,000"):
        read(tmp_path, np.append(K[:-1], last), **options)
    assert len(read(tmp_path, np.append(K[:-1], last), end=150).y) == 151


@pytest.mark.parametrize(
    ("t", "options"),
    [
        (2 * K, {"start": 40, "end": 298, "exclude": [(100, 118)]}),
        (2 * K, {"start": "row:20", "end": "row:149", "exclude": "row:50-59"}),
        (
            pd.date_range("2024-01-01 23:00", periods=200, freq="min"),
            {"start": "2024-01-01T23:20", "end": "01:29", "exclude": ("23:50", "23:59")},
        ),
    ],
)
def test_choosing_the_data(tmp_path, t, options):
    expected = np.where((K >= 50) & (K < 60), np.nan, K)[20:150]
    np.testing.assert_array_equal(read(tmp_path, t, **options).y[:, 0], expected)


@pytest.mark.parametrize("options", [{"start": 500}, {"end": "noon"}, {"exclude": [(9, 3)]}, {"start": "row:900"}])
def test_a_selection_that_makes_no_sense_is_refused(tmp_path, options):
    with pytest.raises(ValueError, match=r"--from|--exclude|is no time"):
        read(tmp_path, K, **options)


def logged(kind, seed):
    """A lag that is simulated every 0.05 s, as a table of what a logger keeps of it."""
    rng = np.random.default_rng(seed)
    gain, lag = rng.uniform(0.5, 3) * rng.choice([-1, 1]), rng.uniform(8, 60)
    t = np.arange(60_000) * 0.05
    u = 40 + np.append(0, rng.uniform(-10, 10, 15))[np.searchsorted(np.sort(rng.uniform(100, 2900, 15)), t)]
    pole = np.exp(-0.05 / lag)
    y = 70 + scipy.signal.lfilter([0, gain * (1 - pole)], [1, -pole], u - 40) + 0.02 * rng.normal(size=len(t))
    frame = pd.DataFrame({"t": t, "u": u, "y": y})
    if kind == "jitter":
        return frame.iloc[20 * np.arange(1, 2999) + rng.integers(-6, 7, 2998)], gain, lag
    if kind == "two_rates":
        return frame.iloc[np.r_[0:30_000:20, 30_000:60_000:100]], gain, lag
    if kind == "rounded":
        frame = frame.iloc[::20].assign(y=lambda each: (2 * each["y"]).round() / 2)
        keep = frame["y"].diff().ne(0).to_numpy()
    else:
        keep, last = np.zeros(len(t), bool), np.inf
        for k in range(0, len(t), 3):
            if abs(y[k] - last) > 0.2:
                keep[k], last = True, y[k]
    parts = [frame[frame["u"].diff() != 0][["t", "u"]], frame[keep][["t", "y"]]]
    if kind == "wide":
        return frame[keep | (frame["u"].diff() != 0)], gain, lag
    if kind == "sparse":
        return pd.concat(parts).sort_values("t"), gain, lag
    return pd.concat(part.melt("t", var_name="tag") for part in parts), gain, lag


@pytest.mark.parametrize("kind", ["jitter", "two_rates", "long", "wide", "sparse", "rounded"])
@pytest.mark.parametrize("seed", range(2))
def test_a_continuous_plant_is_found_however_it_was_logged(tmp_path, kind, seed):
    frame, gain, lag = logged(kind, seed)
    frame.to_csv(tmp_path / "log.csv", index=False)
    (path,) = r.identify(r.read_record(tmp_path / "log.csv", "u", "y", "t")).summary["responses"]
    assert (path["gain"], path["lags"][0]["time_constant"]) == pytest.approx((gain, lag), rel=0.05)
