"""`recursid.identify`, and what it returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, count, signal
from recursid.core.estimator import Estimator
from recursid.data.record import Record
from recursid.identification.procedure import identify_record
from recursid.identification.report.files import write_files
from recursid.identification.report.report import Report
from recursid.identification.report.terminal import terminal_lines
from recursid.identification.request import checked_record, checked_request, with_setpoint
from recursid.models.forms import ARMAX, StateSpace

_HIGHEST_PADE = 20  # Its coefficients lose their digits past that.


@dataclass(frozen=True, repr=False)
class Identification:
    """What `identify` found. Printing it gives the answer in words.

    Parameters
    ----------
    model : ARMAX or StateSpace
        The final model, at the record's sample time and with its dead time. It is linear, so it lacks any actuator's
        curve or friction that `simulate` has.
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
    _report: Report = field(init=False)

    def __repr__(self) -> str:
        return "\n".join(terminal_lines(self.summary))

    def simulate(self, u: ArrayLike, *, squeeze: bool = False) -> Array:
        """The output in the log's levels, with the actuator's curve or friction if there is one.

        It starts at rest under the first sample of u, so an unstable plant runs away. An integrator starts from the
        level at which the log's last experiment starts.

        Parameters
        ----------
        u : array_like, (samples, inputs) or (samples,)
            The inputs, in the log's levels and without gaps.
        squeeze : bool
            Drop the axis of the outputs if there is only one, to match a flat y.

        Returns
        -------
        ndarray, (samples, outputs)
        """
        plant = self._report.answer.plant
        if plant is None:
            return self.model.simulate(u, initial_state="steady", squeeze=squeeze)
        inputs = signal("u", u, self.model.n_inputs)
        if len(inputs) == 0 or not np.isfinite(inputs).all():
            raise ValueError("u must have samples, and no gaps")
        y = plant.simulate(inputs)
        return y[:, 0] if squeeze and y.shape[1] == 1 else y

    def to_control(self, pade: int = 4) -> Any:
        """The model in continuous time, as a ``control.TransferFunction``. `model.to_control()` is the discrete one.

        Parameters
        ----------
        pade : int
            The order of the Padé approximation that stands for a dead time; 0 leaves the dead time out.
        """
        import control

        order = count("pade", pade, 0, _HIGHEST_PADE)
        if self.model.n_inputs == 0:
            raise ValueError("a time series has no path from an input to export")

        period = self.model.sample_time
        numerators: list[list[np.ndarray]] = [[] for _ in range(self.model.n_outputs)]
        denominators: list[list[np.ndarray]] = [[] for _ in range(self.model.n_outputs)]
        for response in self._report.answer.responses:
            numerator, denominator = response.continuous(period)
            if order:
                pade_numerator, pade_denominator = control.pade(period * response.dead_time, order)
                numerator = np.polymul(numerator, pade_numerator)
                denominator = np.polymul(denominator, pade_denominator)
            numerators[response.output].append(numerator)
            denominators[response.output].append(denominator)
        return control.tf(numerators, denominators)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the report and the other files of the command.

        Parameters
        ----------
        folder : str or path
            No file in it is replaced until all are written.
        """
        write_files(Path(folder), self._report)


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
    setpoint: ArrayLike | None = None,
    direct: bool | None = None,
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
    setpoint : array_like, (samples, set points) or (samples,), optional
        The set points, if the log is of a closed loop. A `Record` may hold them itself.
    direct : bool, optional
        Whether an output may answer an input in the same sample. By default it may, unless that input is under
        feedback.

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
    record = with_setpoint(checked_record(u, y, sample_time), setpoint)
    if isinstance(validate, tuple | list) and len(validate) == 2:
        validate = checked_record(validate[0], validate[1], record.sample_time)
    if not isinstance(validate, Record | None):
        raise ValueError("validate must be a Record or a pair (u, y)")
    request = checked_request(
        "the record",
        record.u.shape[1],
        degree=degree,
        delay=delay,
        method=method,
        forgetting=forgetting,
        resume=resume,
        compare=compare,
        direct=direct,
    )
    if validate:
        request = request.with_second_log("the second record", validate, record)

    report = identify_record(record, request)
    summary = report.summary
    found = Identification(report.answer.model, summary, list(summary["warnings"]), report.tracking.estimator)
    object.__setattr__(found, "_report", report)  # It is no argument of the public class, which is frozen.
    return found
