"""Brings the content of an older file up to date, one version of the format at a time.

A migration knows the old file and the next version alone. It must not use the estimators, which move on.
A change to one estimator's arrays needs no new format: see `Estimator.state_version`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.storage.values import decode, encode

Arrays = dict[str, Any]  # None in place of an array means that it starts afresh.

_POLYNOMIAL = ("RecursiveARX", "RecursiveARMAX", "RecursiveOE", "RecursiveBJ")
_FRESH_COLOUR = dict.fromkeys(["colour.smoothed", "colour.slow_power", "colour.power"])

# Version 1 did not store the bank of `AdaptiveARMAX`. It was this one.
_DIFFUSE, _WIDE, _DELAYED = [1e6, 1e6, 1e6, 1e6, 0], [10, 10, 10, 10, 0], [10, 10, 10, 0, 0]
_FIRST_BANK = {
    "prefilters": [
        ["white", 0.0, None],
        ["mild", 0.45, None],
        ["strong", 0.7, None],
        ["severe", 0.85, None],
        ["steady", 0.45, "pooled"],
        ["own", 0.45, "own"],
        ["agile", 0.45, "pooled"],
    ],
    "candidates": [
        ["white", 1.0, _DIFFUSE, False],
        ["white", 0.985, _WIDE, False],
        ["white", 0.94, _WIDE, False],
        ["strong", 1.0, _DELAYED, False],
        ["severe", 1.0, _WIDE, False],
        ["strong", 0.96, _DELAYED, False],
        ["strong", 1.0, [1, 0.005, 0.5, 0, 0.88], False],
        ["mild", 0.98, [1, 0.001, 1, 0, 0.8], False],
        ["white", 0.998, _DIFFUSE, True],
        ["steady", 1.0, _DIFFUSE, True],
        ["own", 0.998, _DIFFUSE, True],
        ["agile", 0.99, _WIDE, True],
        ["steady", 1.0, [1e3, 1e3, 1e3, 0, 0], False],
        ["agile", 0.96, _WIDE, False],
        ["agile", 0.92, [1, 0.1, 1, 0, 0.8], False],
    ],
}


def _from_version_1(content: dict[str, Any]) -> dict[str, Any]:
    """Version 2 names each array, gives the state a version and a meaning, and crosses gaps in another way."""
    if "state" not in content:
        return content
    name, settings, design = content["class"], content["settings"], {}
    state = {key.removeprefix("filter."): decode(array) for key, array in content["state"].items()}
    if "noise.weights" in state:
        state["noise.weight"], state["noise.squares"] = state.pop("noise.weights")
    if "regression.guard" in state:
        state["regression.limit"], state["regression.peak"] = state.pop("regression.guard").swapaxes(0, 1)
    if "lags.values" in state:
        _lags(state, content["samples_seen"])
    if name in ("KalmanPredictor", "AdjustingObserver"):
        state |= _input_span(state, "inputs")
    if name in ("Persistence", "AdjustingObserver"):
        state |= _FRESH_COLOUR
    if name == "AdjustingObserver":
        state |= dict.fromkeys(
            [
                "doubt",
                *(
                    f"entries.{each}"
                    for each in ("places", "sensitivity", "process", "state_covariance", "columns", "diagonal")
                ),
            ]
        )
    elif name == "AdaptiveARMAX":
        state["counters"], design = state.pop("sample"), _FIRST_BANK
        _bridge(state, state["theta"][:, 0].size, members=len(_FIRST_BANK["candidates"]))
    elif name in _POLYNOMIAL:
        _polynomial(state)
    elif name == "RPBSID":
        _bridge(state, state["varx.theta"].size, depth=settings["past"] + 1)
    elif name == "PeterkaFilter":
        _peterka(state, settings)
    return content | {
        "state_version": 1,
        "design": {key: encode(part) for key, part in design.items()},
        "state": {key: encode(array) for key, array in state.items()},
    }


def _input_span(state: Arrays, prefix: str) -> Arrays:
    recent = state["recent_inputs"]
    return {
        f"{prefix}.lowest": np.fmin.reduce(recent, axis=0, initial=np.inf),
        f"{prefix}.highest": np.fmax.reduce(recent, axis=0, initial=-np.inf),
    }


def _lags(state: Arrays, samples: int) -> None:
    state["lags.outputs.lowest"], state["lags.outputs.highest"] = state.pop("lags.lowest"), state.pop("lags.highest")
    state["lags.counters"], state["lags.input_doubt"] = np.append(state["lags.counters"], samples), None
    state |= _input_span(state, "lags.inputs")


def _polynomial(state: Arrays) -> None:
    """The bridge now spans F too, so its state is multiplied by F."""
    theta, (_, _, responses, errors) = state["regression.theta"], state.pop("starts").astype(int)
    n_outputs = len(theta)
    old_depth = len(state["bridge.belief.mean"]) // n_outputs - 1
    depth = max(old_depth + errors - responses, 1)
    product = np.zeros((depth * n_outputs, old_depth * n_outputs))
    for c in range(n_outputs):
        for lag, coefficient in enumerate([1, *-theta[c, responses:errors][::-1]]):
            product[c::n_outputs, c::n_outputs] += coefficient * np.eye(depth, old_depth, -lag)
    _bridge(state, theta.size, change=product)


def _peterka(state: Arrays, settings: dict[str, Any]) -> None:
    """With a transform the lags held steps, and now hold the levels between which they were taken."""
    level, _ = state.pop("level") + state.pop("drift"), state.pop("doubt")
    degree, n_outputs, reach = settings["degree"], len(level), len(state["autocovariances"]) - 1
    if settings["transform"] == "identity":
        _bridge(state, len(state["theta"]))
        return
    one, steps, inputs = np.split(state["lags.values"], [1, 1 + degree * n_outputs])
    back = np.cumsum(steps.reshape(degree, n_outputs)[::-1], axis=0)[::-1]
    state["lags.values"] = np.nan_to_num(np.concatenate([one, (level - back).ravel(), level, inputs]))
    reach_of_steps = np.fmax(state["lags.outputs.highest"] - state["lags.outputs.lowest"], 0)
    state["lags.outputs.lowest"] = np.fmin(level - reach_of_steps, np.inf)
    state["lags.outputs.highest"] = np.fmax(level + reach_of_steps, -np.inf)
    state["lags.counters"][0] += np.isfinite(level).all()
    _bridge(state, len(state["theta"]), depth=max(degree + 1, reach))


def _bridge(state: Arrays, n_parameters: int, members: int = 1, depth: int = 1, change: Array | None = None) -> None:
    """The factored belief becomes each member's mean and covariance, in units of the noise's deviations."""
    mean, columns, diagonal = (state.pop(f"bridge.belief.{name}") for name in ("mean", "columns", "diagonal"))
    n_outputs, _ = len(state.pop("bridge.correction")), state.pop("bridge.widening")
    remaining, waited = state.pop("bridge.counters")
    old_order = len(mean) - n_outputs
    if change is None:
        change = np.eye(max(depth * n_outputs, old_order), old_order)
    if "innovation" in state:
        variances = np.diag(state["innovation"][0])
    else:
        variances = (state["noise.squares"] + 1e-200) / (state["noise.weight"] + 1e-200)
    unit = (np.tril(columns, -1) + np.eye(len(mean)))[n_outputs:, n_outputs:]
    root = change @ unit.T * np.sqrt(diagonal[n_outputs:]) / np.resize(np.sqrt(variances), len(change))[:, None]
    means = np.zeros((members, len(change), 1 + n_parameters))
    means[:, :, 0] = change @ mean[n_outputs:]
    state["bridge.mean"], state["bridge.covariance"] = means, np.tile(root @ root.T, (members, 1, 1))
    state["bridge.remaining"], state["bridge.waited"] = np.full(members, remaining), np.full(1, waited)
    state |= {f"bridge.{name}": None for name in _FRESH_COLOUR}


MIGRATIONS: dict[int, Callable[[Any], Any]] = {1: _from_version_1}
