"""Composes a seed's case: one option of each group, run together into a log."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array
from recursid.bench.cases import channels, drawn_plant
from recursid.bench.cases.actuators import Linear
from recursid.bench.cases.case import Case, Own, Sources
from recursid.bench.cases.channels import FurtherInput
from recursid.bench.cases.controllers import ByHand, OwnControl
from recursid.bench.cases.drawn_plant import DrawnPlant
from recursid.bench.cases.loop import Drive, Loop, Run
from recursid.bench.cases.operations import Operation, moved_inputs
from recursid.bench.cases.options import Picks
from recursid.bench.cases.ranges import Infeasible, either_sign, log_uniform
from recursid.bench.cases.recorders import Sound
from recursid.bench.settings.building import Settings, SettingsError, build
from recursid.bench.settings.validation import DRAWS, block

_ATTEMPTS = 100
_GAINS = [0.3, 5.0]
_RUNAWAY = 20  # Sizes of the plant's step response, beyond which a loop has lost its plant
_AT_REST = 0.1  # The same, in place of the deviation of an output that nothing moves
_PLAIN_NOISE = 0.01  # Of the output's deviation, on a drawn plant with no drawn disturbance
_USUAL = [0.02, 0.98]  # The quantiles of a moving input that bound its travel
_DEAD_TIMES = "recursid.bench.cases.drawn_plant.dead_times"


def compose(groups: Settings, own: Own) -> Case:
    """`groups` has the options of each group of draws."""
    if groups["channels"] and not groups["plant"]:
        raise SettingsError("channels needs a plant that is drawn too, such as plant=any")
    reasons: list[str] = []
    for attempt in range(_ATTEMPTS):
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                return _case(Picks(groups, own.streams, attempt), own)
        except Infeasible as error:
            reasons.append(str(error))
    drawn = ", ".join(group for group in DRAWS if groups[group])
    why = "; ".join(dict.fromkeys(reasons))
    raise SettingsError(f"{drawn}: none of {_ATTEMPTS} draws went with the other settings: {why}")


def _case(picks: Picks, own: Own) -> Case:
    plant, further = _plant(picks, own)
    pace = {"time_scale": plant.time_scale, "dead_time": plant.dead_time}
    recorder = picks.built("logging", Sound(), **pace)
    samples = recorder.length(own.samples)

    operation = picks.built("operation", plant=plant, samples=samples)
    if operation is None:
        operation = _own_operation(plant, own, samples)
    elif not plant.paths:
        further = [FurtherInput(lambda n, rng: own.signal(n, 1, rng)[:, 0])] * (plant.n_inputs - moved_inputs(plant))
    loop = Loop(plant, operation, Linear(), np.array([each.follows for each in further]))
    sources = Sources(own, plant, operation, further, samples)

    # Each step sizes what it adds by a run without it.
    spread = _held(loop, sources.undisturbed()).y.std(axis=0)
    spread = np.where(spread > 0, spread, _AT_REST * plant.sizes)
    disturbance = picks.built("disturbance", **pace)
    if disturbance is not None:
        plant = plant.with_sensor_noise(disturbance.noise * spread)
    elif plant.paths:
        plant = plant.with_sensor_noise(_PLAIN_NOISE * spread)
    sources = replace(sources, plant=plant, disturbance=disturbance, spread=spread)
    loop = replace(loop, plant=plant)
    drive = sources.disturbed()
    run = _held(loop, drive)

    actuator = picks.built("actuator", Linear(), travel=_travel(run.u[:, 0]), **pace)
    case = Case(_labels(picks, sources), sources, replace(loop, actuator=actuator), drive, run, recorder)
    if not case.is_linear:
        if plant.is_unstable:
            raise Infeasible("an unstable plant cannot be judged by a simulation, as a nonlinear actuator must be")
        case = replace(case, run=_held(case.loop, drive))
        _check_held(case.loop, case.second_run)
        _check_moves(case.second_run)
    _check_moves(case.run)
    return case


def _plant(picks: Picks, own: Own) -> tuple[DrawnPlant, list[FurtherInput]]:
    if "plant" not in picks.names:
        system = own.plant()
        if system.n_inputs == 0:
            raise NotImplementedError("draws need a plant with an input")
        return drawn_plant.of_system(system, own.samples), []
    rng = picks.rng("plant", "gain and dead time")
    path = replace(picks.built("plant"), gain=either_sign(rng) * log_uniform("gain", _GAINS, rng))
    around = picks.built("channels", channels.single(path), path=path)

    times = late_by(picks.key("plant"), picks.settings("plant"), len(around.paths[0]), path.time_scale, rng)
    paths = [[replace(each, dead_time=time) for each, time in zip(row, times, strict=True)] for row in around.paths]
    return drawn_plant.of_paths(paths, own.samples, picks.rng("plant", "levels")), around.further


def late_by(key: str, option: Settings, inputs: int, time_scale: float, rng: Generator) -> list[float]:
    """Each input's dead time, by the `dead_time` of a plant's option."""
    if "dead_time" not in option:
        return [0.0] * inputs
    settings = block(f"{key}.dead_time", option["dead_time"]) | {"_target_": _DEAD_TIMES}
    return build(f"{key}.dead_time", settings, {"rng": rng, "inputs": inputs, "time_scale": time_scale})


def _own_operation(plant: DrawnPlant, own: Own, samples: int) -> Operation:
    if not plant.paths:
        return Operation(lambda rng: own.signal(samples, plant.n_inputs, rng), OwnControl(plant))
    if plant.is_unstable:
        raise Infeasible("an unstable plant needs a controller")
    return Operation(lambda rng: own.signal(samples, moved_inputs(plant), rng))


def _held(loop: Loop, drive: Drive) -> Run:
    run = loop.run(drive)
    _check_held(loop, run)
    return run


def _check_held(loop: Loop, run: Run) -> None:
    is_drawn_loop = not isinstance(loop.operation.controller, ByHand | OwnControl)
    bound = _RUNAWAY * loop.plant.sizes if is_drawn_loop else np.inf
    if not (np.abs(run.undisturbed) < bound).all():
        raise Infeasible("the output runs away")


def _check_moves(run: Run) -> None:
    if not (np.ptp(run.acting[:, 0]) and np.ptp(run.undisturbed, axis=0).all()):
        raise Infeasible("the input or the output stands still for the whole log")


def _travel(u: Array) -> tuple[float, float]:
    if not u.any():
        raise Infeasible("the input stands still for the whole log")
    low, high = np.quantile(u[u != 0], _USUAL)
    return min(float(low), 0.0), max(float(high), 0.0)


def _labels(picks: Picks, sources: Sources) -> dict[str, str]:
    """What the results are broken down by: each option, and the draws within them that matter most."""
    labels = picks.names | sources.operation.labels
    if paths := sources.plant.paths:
        time = paths[0][0].dead_time
        labels["dead_time"] = "fractional" if time % 1 else "whole" if time else "none"
    if sources.disturbance is not None:
        noise = sources.disturbance.noise
        labels["noise"] = "none" if noise == 0 else "under_3_percent" if noise < 0.03 else "over_3_percent"
    return labels
