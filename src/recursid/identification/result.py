"""`recursid.identify`, and what it returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import choice, count, delays, flag, fraction, positive, record, signal
from recursid._registry import methods
from recursid.core.estimator import Estimator
from recursid.data.record import Record
from recursid.identification.methods import FORGETFUL
from recursid.identification.procedure import Outcome, Request, identified
from recursid.identification.report.summary import summarise, terminal_text
from recursid.kernels.numerics.vectors import LARGEST
from recursid.models.forms import ARMAX, StateSpace


@dataclass(frozen=True, repr=False)
class Identification:
    """What `identify` found. Printing it gives the answer in words.

    Parameters
    ----------
    model : ARMAX or StateSpace
        The final model, at the record's sample time and with its dead time.
    summary : dict
        As in ``summary.json``. Its "responses" has gain, dead time and modes for each input and output.
    warnings : list of str
        Each names a cause, the rows and a remedy.
    estimator : Estimator
        A recursive estimator that has been through the record, to go on tracking with.

    Examples
    --------
    >>> u = np.repeat([0.0, 1.0], [20, 180])
    >>> noise = 0.01 * np.random.default_rng(0).normal(size=200)
    >>> found = identify(u, ARMAX([0.9], [0.2]).simulate(u, squeeze=True) + noise)
    >>> found.to_control().dcgain().round(1), found.warnings
    (np.float64(2.0), [])
    """

    model: ARMAX | StateSpace
    summary: dict[str, Any]
    warnings: list[str]
    estimator: Estimator
    _outcome: Outcome = field(init=False)

    def __repr__(self) -> str:
        return terminal_text(self.summary)

    def to_control(self, pade: int = 4) -> Any:
        """The model in continuous time, as a ``control.TransferFunction``. `model.to_control()` is the discrete one.

        Parameters
        ----------
        pade : int
            The order of the Padé approximation that stands for a dead time; 0 leaves the dead time out.
        """
        import control

        order, period, (n_outputs, n_inputs) = count("pade", pade, 0, 20), self.model.sample_time, self._shape
        if n_inputs == 0:
            raise ValueError("a time series has no path from an input to export")
        paths = []
        for response in self._outcome.responses:
            late = control.pade(period * response.dead_time, order) if order else ([1], [1])
            paths.append([np.polymul(*pair) for pair in zip(response.continuous(period), late, strict=True)])
        rows = [paths[c * n_inputs : (c + 1) * n_inputs] for c in range(n_outputs)]
        return control.tf(*([[path[side] for path in row] for row in rows] for side in (0, 1)))

    @property
    def _shape(self) -> tuple[int, int]:
        return self.model.n_outputs, self.model.n_inputs

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the report and the other files of the command.

        Parameters
        ----------
        folder : str or path
            No file in it is replaced until all are written.
        """
        from recursid.identification.report.files import write_files

        write_files(Path(folder), self._outcome, self.summary)


def identify(
    u: ArrayLike | Record | None,
    y: ArrayLike | None = None,
    sample_time: float | None = None,
    *,
    degree: int | None = None,
    delay: ArrayLike | None = None,
    method: str | None = None,
    forgetting: float | None = None,
    resume: str | os.PathLike[str] | None = None,
    compare: bool = False,
    validate: Record | tuple[ArrayLike | None, ArrayLike] | None = None,
) -> Identification:
    """Find a plant's model from a log, with its dead time, order and uncertainty, or say why the log cannot tell.

    Parameters
    ----------
    u : array_like, (samples, inputs) or (samples,), or Record
        The inputs; None for a time series. A `Record` stands for u, y and the sample time.
    y : array_like, (samples, outputs) or (samples,)
        The outputs. In u and y, NaN marks a gap.
    sample_time : float, optional
        The period; 1 by default.
    degree : int, optional
        The order. By default it is found from the data.
    delay : int or array_like, (inputs,), optional
        The dead time in samples. By default it is found from the data.
    method : str, optional
        A method of ``recursid identify --method``, whose model is then handed over in place of the batch fit.
    forgetting : float, optional
        λ, for a `method` that has one.
    resume : str or path, optional
        A saved estimator to go on with. Its model is then the final one.
    compare : bool
        Score the other methods too.
    validate : Record or pair of array_like, optional
        A second log, as a record or as (u, y), on which to score the model.

    Returns
    -------
    Identification

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> u = np.repeat(rng.uniform(-1, 1, 20), 40)
    >>> y = ARMAX([0.9], [0.2], delay=12).simulate(u - u[0], squeeze=True) + 0.01 * rng.normal(size=800)
    >>> (path,) = identify(u, y, sample_time=0.5).summary["responses"]
    >>> round(path["gain"], 1), path["dead_time"], round(path["lags"][0]["time_constant"], 1)
    (2.0, 6.0, 4.7)
    """
    log = _record(u, y, sample_time)
    if isinstance(validate, tuple | list) and len(validate) == 2:
        validate = _record(validate[0], validate[1], log.sample_time)
    if not isinstance(validate, Record | None):
        raise ValueError("validate must be a Record or a pair (u, y)")
    options = checked(log.u.shape[1], degree, delay, method, forgetting, resume, compare)
    return found_in(log, Request("the record", other=validate, other_file="the second record", **options))


def found_in(log: Record, request: Request) -> Identification:
    outcome = identified(log, request)
    summary = summarise(outcome)
    found = Identification(outcome.assessment.model, summary, list(summary["warnings"]), outcome.estimator)
    object.__setattr__(found, "_outcome", outcome)
    return found


def checked(
    n_inputs: int, degree: Any, delay: Any, method: Any, forgetting: Any, resume: Any, compare: Any, dashes: str = ""
) -> dict[str, Any]:
    """The options, as `Request` takes them. With `dashes`, a message names them as the command line does."""
    if method is not None:
        choice(f"{dashes}method", method, tuple(methods()))
    if forgetting is not None and (resume or method not in FORGETFUL):
        raise ValueError(f"{dashes}forgetting is for a new estimator with one of the methods {', '.join(FORGETFUL)}")
    if delay is not None and (resume or method not in (None, "adaptive")):
        raise ValueError(f"{dashes}delay is for the default fit, or for a new estimator of the method adaptive")
    return {
        "method": method,
        "degree": None if degree is None else count(f"{dashes}degree", degree, 1),
        "delays": None if delay is None else delays(delay, n_inputs).tolist(),
        "forgetting": fraction(f"{dashes}forgetting", 1.0 if forgetting is None else forgetting),
        "resume": None if resume is None else Path(resume),
        "compare": flag("compare", compare),
    }


def _record(u: Any, y: Any, sample_time: float | None) -> Record:
    if isinstance(u, Record):
        if y is not None or sample_time is not None:
            raise ValueError("a Record holds y and the sample time itself, so give it alone")
        log = u
    elif y is None:
        raise ValueError("y is missing: give u and y, or a Record")
    else:
        outputs = signal("y", y)
        inputs, outputs = record(u, outputs, 0 if u is None else signal("u", u).shape[1], outputs.shape[1])
        period = positive("sample_time", 1.0 if sample_time is None else sample_time)
        log = Record(inputs, outputs, _names(u, "u", inputs.shape[1]), _names(y, "y", outputs.shape[1]), period)
    for name, values in (("u", log.u), ("y", log.y)):
        if len(rows := np.argwhere(np.abs(values) > LARGEST)):
            raise ValueError(f"{name} is {values[tuple(rows[0])]} at sample {rows[0, 0]}; NaN marks a missing value")
    return log


def _names(given: Any, letter: str, channels: int) -> tuple[str, ...]:
    """Those of a pandas table or column, if it has any."""
    names = list(getattr(given, "columns", [getattr(given, "name", None)]))
    if len(set(names)) == channels and all(isinstance(name, str) for name in names):
        return tuple(names)
    return (letter,) if channels == 1 else tuple(f"{letter}{i + 1}" for i in range(channels))
