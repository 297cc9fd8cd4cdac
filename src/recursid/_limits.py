"""Limits on sizes, so that a slip of the finger or a small file is refused before it asks for all memory."""

MOST_BYTES = 2 * 10**9  # Of one estimator's state, one model, or one result whose length is given as a number
MOST_SAMPLES = 10**7  # Of one simulated record of a study
MOST_DELAY = 10**5  # samples
MOST_SEEDS = 10**6
MOST_POINTS = 10**4  # Of a sweep, or of a grid to tune on


def check_memory(numbers: int, **sizes: int) -> None:
    """Refuse to make `numbers` floats. `sizes` are the arguments that ask for them."""
    if 8 * numbers > MOST_BYTES:
        named = ", ".join(f"{name} = {size}" for name, size in sizes.items())
        needed = f"{8 * numbers / 1e9:,.1f} GB" if numbers < 1e15 else "over a million GB"
        raise ValueError(f"{named} would need {needed}, and the limit is {MOST_BYTES / 1e9:g} GB")
