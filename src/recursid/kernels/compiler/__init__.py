"""All that touches the insides of Numba or LLVM, and the cache of compiled kernels.

Each file says what it gains, as `python -m benchmarks extensions` measures it by turning that one off.
"""
