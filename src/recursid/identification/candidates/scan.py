"""Fresh starts from a grid: plain lags and modes of every speed are tried at every dead time, by cross-correlation."""

from dataclasses import replace

import numpy as np
import scipy.fft
import scipy.linalg

from recursid._arrays import Array
from recursid.identification.fit.denominator import Denominator
from recursid.identification.fit.regressors import path_rows, row_norms, whiten
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Group, NoiseModel, Path

_QUICKEST = 0.5  # samples
_LAG_SPACING = 2.0  # The ratio of two time scales of the grid
_MODE_SPACING = 1.25
_RADIANS_PER_RECORD = 20  # Of the slowest mode, which is three periods
_DAMPING = 0.1  # Of a mode of the grid, whose peak is then as wide as the spacing
_TIE = 0.02  # The share by which the longest dead time must explain more than none, since a test cycle may repeat
_ROUND_OFF = 1e-9  # Of the FFT, as a share of the largest sum
_TINY = 1e-300


def lags(count: int, samples: int) -> list[Denominator]:
    """That many equal lags, at each time scale."""
    times = _grid(_QUICKEST, samples, _LAG_SPACING)
    return [Denominator.from_poles(np.full(count, -count / time)) for time in times]


def modes(samples: int) -> list[Denominator]:
    """A lightly damped mode at each frequency of which the record holds a few periods."""
    times = _grid(_QUICKEST, samples / _RADIANS_PER_RECORD, _MODE_SPACING)
    return [Denominator((np.log(time), np.log(_DAMPING)), oscillates=True) for time in times]


class Scan:
    """Regresses `target` on one delayed response at a time, beside the `others` rows and under a noise model."""

    def __init__(self, signals: Signals, target: Array, others: Array, noise: NoiseModel, dead_times: range) -> None:
        self.signals = signals
        self.noise = noise
        self.dead_times = dead_times
        self.size = scipy.fft.next_fast_len(signals.samples + dead_times.stop, real=True)

        rows = np.vstack([others, target])
        whiten(rows, signals, noise)
        basis = scipy.linalg.orth((rows[:-1] / row_norms(rows[:-1] @ rows[:-1].T)[:, None]).T, _ROUND_OFF).T
        unexplained = rows[-1] - (basis @ rows[-1]) @ basis
        self.basis = scipy.fft.rfft(basis, self.size)
        self.unexplained = scipy.fft.rfft(unexplained, self.size)
        self.known = scipy.fft.rfft(signals.known, self.size)

    def best(self, path: Path, grid: list[Denominator]) -> list[Group]:
        """The denominator and the dead time with which the path explains most, and the best at the least dead time."""
        prompt = Path(path.input, actuator=path.actuator)
        responses = np.vstack([path_rows(self.signals, Group((prompt,), each), prompt) for each in grid])
        whiten(responses, self.signals.without_gaps(), self.noise)
        explained = self._explained(responses)
        row, column = np.unravel_index(np.argmax(explained), explained.shape)
        found = []
        for place, dead_time in ((row, self.dead_times[column]), (np.argmax(explained[:, 0]), self.dead_times[0])):
            found.append(Group((replace(prompt, dead_time=dead_time),), grid[place]))
        return found

    def _explained(self, responses: Array) -> Array:
        """The sum of squares that each response explains at each dead time."""
        spectra = scipy.fft.rfft(responses, self.size).conj()
        squares = self._at_dead_times(scipy.fft.rfft(responses**2, self.size).conj() * self.known)
        own_squares = squares + _ROUND_OFF * squares.max(axis=1, keepdims=True)
        for row in self.basis:
            own_squares -= self._at_dead_times(spectra * row) ** 2
        explained = self._at_dead_times(spectra * self.unexplained) ** 2 / np.maximum(own_squares, _TINY)
        return explained * (1 - _TIE * np.array(self.dead_times) / self.dead_times.stop)

    def _at_dead_times(self, cross_spectra: np.ndarray) -> Array:
        return scipy.fft.irfft(cross_spectra, self.size)[:, self.dead_times.start : self.dead_times.stop]


def _grid(first: float, last: float, spacing: float) -> Array:
    return first * spacing ** np.arange(max(np.log(last / first) / np.log(spacing), 1))
