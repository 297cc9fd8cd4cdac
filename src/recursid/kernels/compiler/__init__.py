"""All that touches the insides of Numba or LLVM, and the cache of compiled kernels."""
