"""All that touches the insides of Numba or LLVM, and the cache of compiled kernels.

    compilation  The decorators `kernel`, `helper` and `inline`. Other code needs little else from here.
    cache        Keeps compiled kernels on disk
    linking      Makes machine code of whole kernels only, and not of each helper
    references   Passes a state to a kernel as one pointer
    lanes        Vector instructions for the factored update
    stack        Scratch arrays on the stack

Each extension says what it gains. That is measured by turning it off, in a new process with an empty cache, as
processor time. The figures are from Numba 0.68.1 on a virtual machine with an AMD EPYC.
"""
