"""Seeds the global generators of NumPy and of Python, so that a method that draws from them repeats."""

import random
import zlib

import numpy as np


def seed_globals(seed: int, purpose: str) -> None:
    number = _number(seed, purpose)
    np.random.seed(number)
    random.seed(number)


def globals_were_used(seed: int, purpose: str) -> bool:
    """Since `seed_globals` was called with these arguments. Asking draws from them."""
    number = _number(seed, purpose)
    by_numpy = np.random.random() != np.random.RandomState(number).random()
    by_python = random.random() != random.Random(number).random()
    return by_numpy or by_python


def _number(seed: int, purpose: str) -> int:
    """NumPy's global generator takes 32 bits."""
    return zlib.crc32(f"{purpose} {seed}".encode())
