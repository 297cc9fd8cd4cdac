"""Small scratch arrays on a kernel's stack. LLVM knows that they overlap nothing, and so keeps them in registers.

Gain (`python -m benchmarks extensions`): `RLS(6).run` takes 0.046 µs a sample instead of 0.070.
"""

from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_ROOM = 16  # numbers


@intrinsic
def _on_stack(typing: Any, rows: Any, columns: Any) -> Any:
    """Of at most `_ROOM` numbers. It must not outlive the function that asks for it."""
    kind = types.Array(types.float64, 2, "C")

    def generate(context: Any, builder: Any, signature: Any, shape: Any) -> Any:
        array, size = context.make_array(kind)(context, builder), shape[0].type(8)
        data = cgutils.alloca_once(builder, context.get_value_type(types.float64), size=_ROOM)
        strides = [builder.mul(shape[1], size), size]
        context.populate_array(array, data=data, shape=list(shape), strides=strides, itemsize=size, meminfo=None)
        return array._getvalue()

    return kind(types.int64, types.int64), generate


on_stack: Any = (lambda *shape: np.empty(shape)) if numba.config.DISABLE_JIT else _on_stack
