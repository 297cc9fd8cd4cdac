"""All that touches the insides of Numba or LLVM, and the cache of compiled kernels.

Each extension says what it gains. That is measured by turning it off, in a new process with an empty cache, as
processor time. The figures are from Numba 0.68.1 on a virtual machine with an AMD EPYC.
"""
