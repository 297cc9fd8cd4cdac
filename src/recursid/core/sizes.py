"""The sizes of an ARMAX model, as Python integers, which cannot overflow when memory is reckoned from them."""

from recursid._arrays import count


def counts(degree: int, n_inputs: int, n_outputs: int, least_degree: int = 0) -> dict[str, int]:
    return {
        "degree": count("degree", degree, least_degree),
        "n_inputs": count("n_inputs", n_inputs),
        "n_outputs": count("n_outputs", n_outputs, 1),
    }


def regressors(degree: int, n_inputs: int, n_outputs: int) -> int:
    """The length of [1, Y, U, u]."""
    return 1 + degree * (n_outputs + n_inputs) + n_inputs
