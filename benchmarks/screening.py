"""What screening costs on logs that have no fault, for docs/field.md."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from unittest import mock

import numpy as np

import recursid
from benchmarks.measuring import header, row
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.choose.plant import best_plant
from recursid.identification.screen import codes, outputs, screening
from tests import faultless

SEEDS = range(300)
MEASURES = ("`identify`, step response", "`AdaptiveARMAX`, step response", "`AdaptiveARMAX`, next sample")


@contextmanager
def _unscreened() -> Iterator[None]:
    def sound(signal: np.ndarray, **_: object) -> np.ndarray:
        return np.zeros(len(signal), bool)

    def nothing_bad(y: np.ndarray, *_: object) -> outputs.Bad:
        return outputs.nothing_bad(y)

    with (
        mock.patch.multiple(codes, known_codes=sound, far_values=sound),
        mock.patch.multiple(outputs, suspects=nothing_bad, unexplained=nothing_bad),
    ):
        yield


def _errors(log: faultless.Log, screen: bool) -> list[float]:
    """Of each measure, as a share of the step response or of the output's deviation."""
    record = recursid.Record(log.u[:, None], log.y[:, None], ("u",), ("y",))
    model = best_plant(ModelSet(), screening.screen(record)).model
    estimator = recursid.AdaptiveARMAX(log.degree, delay=log.dead_time, screen=screen)
    misses = log.y - estimator.run(log.u, log.y).prediction
    return [log.step_error(model), log.step_error(estimator.model), np.sqrt(np.nanmean(misses**2)) / log.y.std()]


def _both(seed: int) -> list[list[float]]:
    log = faultless.draw(seed)
    screened = _errors(log, True)
    with _unscreened():
        return [screened, _errors(log, False)]


def main() -> None:
    with ProcessPoolExecutor() as pool:
        screened, plain = np.array(list(pool.map(_both, SEEDS))).transpose(1, 2, 0)
    header("Error", "Median, %", "Without screening, %", "Logs that lose", "Largest loss, points", "Its seed")
    for name, own, other in zip(MEASURES, 100 * screened, 100 * plain, strict=True):
        loss = own - other
        lost = loss > 0.1 * other + 0.5
        row(name, np.median(own), np.median(other), lost.sum(), loss.max(), SEEDS[loss.argmax()])
