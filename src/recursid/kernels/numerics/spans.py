"""The lowest and highest value that each channel of a signal has had."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import inline


class Span(NamedTuple):
    lowest: Array
    highest: Array


def start(channels: int) -> Span:
    return Span(lowest=np.full(channels, np.inf), highest=np.full(channels, -np.inf))


@inline
def cover(span: Span, sample: Array) -> None:
    """Widen the span to hold `sample`."""
    for i in range(len(sample)):
        cover_value(span, i, sample[i])


@inline
def cover_value(span: Span, channel: int, value: float) -> None:
    """NaN fails both comparisons, and so changes nothing."""
    if value < span.lowest[channel]:
        span.lowest[channel] = value
    if value > span.highest[channel]:
        span.highest[channel] = value


@inline
def distance(span: Span, channel: int, value: float) -> float:
    """How far the value lies outside the span. It is negative inside, and infinite if nothing has been seen."""
    return max(span.lowest[channel] - value, value - span.highest[channel])


@inline
def width(span: Span, channel: int) -> float:
    return max(span.highest[channel] - span.lowest[channel], 0.0)


@inline
def all_seen(span: Span) -> bool:
    seen = True
    for i in range(len(span.lowest)):
        seen &= span.lowest[i] <= span.highest[i]
    return seen


@inline
def shrink(span: Span, sample: Array, share: float) -> None:
    """Move both ends that share of the way to `sample`, which the span holds."""
    for i in range(len(sample)):
        if not np.isnan(sample[i]):
            span.lowest[i] += share * (sample[i] - span.lowest[i])
            span.highest[i] += share * (sample[i] - span.highest[i])
