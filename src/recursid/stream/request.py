"""What the user asks of `recursid track`."""

from dataclasses import dataclass
from pathlib import Path

from recursid.data.time.units import SampleTime

_ASSESSMENT_INTERVAL = 500  # Samples


@dataclass(frozen=True)
class Columns:
    """Each is a name, or a number from 1."""

    inputs: list[str]
    outputs: list[str]
    time: list[str]  # None, one, or a date and a time
    by: str | None

    @property
    def signals(self) -> list[str]:
        return self.inputs + self.outputs

    @property
    def wanted(self) -> list[str]:
        """In the order in which a row's cells are handed on."""
        labels = [] if self.by is None else [self.by]
        return self.signals + self.time + labels


@dataclass(frozen=True)
class Timing:
    """What is known of the time before any row has come."""

    sample_time: SampleTime | None
    unit: str | None  # Of stamps that are plain numbers, or the form of those like 12:30

    def without_stamps(self) -> tuple[float, str | None]:
        """The sample time and its unit, for a stream that has no time column."""
        if self.sample_time is None:
            return 1.0, "samples"
        return self.sample_time.value, "s" if self.sample_time.in_seconds else None


@dataclass(frozen=True)
class Spelling:
    """How the stream writes its cells."""

    missing: list[str]
    decimal: str | None
    day_first: bool | None


@dataclass(frozen=True)
class Origin:
    """What a plant's estimator starts from, unless the state file has it."""

    resume: Path | None
    degree: int | None
    delay: list[int] | None
    direct: bool | None


@dataclass(frozen=True)
class Reporting:
    assess_every: int | None  # Samples. None is the default, as time allows, and 0 asks for none.
    predict: bool
    forecast: int | None  # Samples ahead

    @property
    def assessment_interval(self) -> int:
        return _ASSESSMENT_INTERVAL if self.assess_every is None else self.assess_every
