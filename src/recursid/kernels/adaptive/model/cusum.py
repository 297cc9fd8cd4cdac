"""The cumulative-sum test of Page (*Continuous inspection schemes*, 1954), on standardised innovations z.

Three sums S ← max(S + x - allowance, 0) run side by side: on x = z and x = -z for a shift of the mean, and on x = z²
for a rise of the variance.
"""

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import helper
from recursid.kernels.numerics.vectors import fill

_ABOVE, _BELOW, _SQUARES = range(3)

# Found by trial on the studies. The thresholds are in `watch.Tuning`.
_MEAN_ALLOWANCE = 0.6  # In deviations. A smaller shift does not add up.
_SQUARE_ALLOWANCE = 2.5  # In variances. A smaller mean square does not add up.
_SQUARE_SCALE = 4.0  # The sum of squares has this many times the threshold of the other two.
_CLIP = 5.0  # In deviations. It bounds what one outlier adds.


@helper
def is_surprised(sums: Array, innovation: float, threshold: float) -> bool:
    """Add one innovation. If a sum has reached the threshold, all start again from zero."""
    z = min(max(innovation, -_CLIP), _CLIP)
    above = max(sums[_ABOVE] + z - _MEAN_ALLOWANCE, 0.0)
    below = max(sums[_BELOW] - z - _MEAN_ALLOWANCE, 0.0)
    squares = max(sums[_SQUARES] + z**2 - _SQUARE_ALLOWANCE, 0.0)
    if max(above, below, squares / _SQUARE_SCALE) < threshold:
        sums[_ABOVE] = above
        sums[_BELOW] = below
        sums[_SQUARES] = squares
        return False
    fill(sums, 0.0)
    return True
