"""Keeping a filter 1 / (1 + c_1 q⁻¹ + … + c_n q⁻ⁿ) stable. Coefficients are stored oldest first."""

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import helper, inline

_COARSE = 0.005  # Fine enough for a filter that only needs to be stable


@inline
def _inside(coefficients: Array, scale: float, radius: float, work: Array) -> bool:
    """The Schur-Cohn test: are all roots within `radius`, with the coefficients multiplied by `scale`?"""
    n = len(coefficients)
    for i in range(n):
        scale /= radius
        work[i] = scale * coefficients[n - 1 - i]
    for m in range(n - 1, -1, -1):
        reflection = work[m]
        if not abs(reflection) < 1:
            return False
        inverse = 1 / (1 - reflection * reflection)
        for i in range((m + 1) // 2):
            low, high = work[i], work[m - 1 - i]
            work[i] = (low - reflection * high) * inverse
            work[m - 1 - i] = (high - reflection * low) * inverse
    return True


@inline
def contraction(coefficients: Array, sign: float, radius: float, work: Array) -> float:
    """A factor on the roots, at most 1, that brings them within `radius`. `sign` multiplies each c_i."""
    return fine_contraction(coefficients, sign, radius, _COARSE, work)


@helper
def fine_contraction(coefficients: Array, sign: float, radius: float, step: float, work: Array) -> float:
    """The same, by a search that first tries to shrink them by the share `step`."""
    factor = 1.0
    while factor > 1e-9:
        if _inside(coefficients, sign, radius / factor, work):
            return factor
        factor *= 1 - step
        step = min(1.5 * step, 0.5)
    return 0.0
