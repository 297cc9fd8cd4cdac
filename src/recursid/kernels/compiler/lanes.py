"""The inner loops of the factored update, on four columns and four of their entries at a time.

LLVM will not reorder a sum without fastmath, and it guards a loop that writes with checks that cost more than a short
row does. So the vector instructions are written out. The order of the sums is fixed, whatever the processor.

Gain (`python -m benchmarks extensions`): `RLS(32).run` takes 0.41 µs a sample instead of 1.35.
"""

from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from recursid._arrays import Array

LANES = 4
_INDEX = ir.IntType(32)


def _plain_dots(columns: Array, first: int, vector: Array) -> tuple[float, ...]:
    """The inner products with `vector` of four columns from `first` on, over their first `first` entries."""
    return tuple(columns[first : first + LANES, :first] @ vector[:first])


def _plain_sweep(columns: Array, first: int, gain: Array, steps: tuple[float, ...], weights: tuple[float, ...]) -> None:
    """For the same part of each column in turn: column -= step × gain and gain += weight × column, at once."""
    for column, step, weight in zip(columns[first:, :first], steps, weights, strict=False):
        column[:], gain[:first] = column - gain[:first] * step, gain[:first] + column * weight


class _Block:
    """Emits code for four columns and a vector. `first` is a multiple of `LANES`."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        (matrix, _, vector), self.first, self.builder = signature.args[:3], arguments[1], builder
        if (matrix.layout, vector.layout, matrix.dtype) != ("C", "C", vector.dtype):
            raise TypeError(f"lanes need contiguous arrays of one type, not {matrix} and {vector}")
        self.kind, self.align = ir.VectorType(context.get_value_type(vector.dtype), LANES), vector.dtype.bitwidth // 8
        columns = context.make_array(matrix)(context, builder, arguments[0])
        width, self.vector = (
            builder.extract_value(columns.shape, 1),
            context.make_array(vector)(context, builder, arguments[2]).data,
        )
        rows = (builder.add(self.first, self.first.type(k)) for k in range(LANES))
        self.columns = [builder.gep(columns.data, [builder.mul(row, width)]) for row in rows]

    def loop(self) -> Any:
        return cgutils.for_range_slice(self.builder, self.first.type(0), self.first, self.first.type(LANES))

    def load(self, data: Any, index: Any) -> Any:
        return self.builder.load(self._place(data, index), align=self.align)

    def store(self, value: Any, data: Any, index: Any) -> None:
        self.builder.store(value, self._place(data, index), align=self.align)

    def _place(self, data: Any, index: Any) -> Any:
        return self.builder.bitcast(self.builder.gep(data, [index]), self.kind.as_pointer())

    def pick(self, one: Any, other: Any, lanes: list[int]) -> Any:
        return self.builder.shuffle_vector(one, other, ir.VectorType(_INDEX, LANES)(lanes))

    def spread(self, values: Any) -> list[Any]:
        """For each number of a tuple, a vector that is full of it."""
        singles = (
            self.builder.insert_element(self.kind(None), each, _INDEX(0))
            for each in cgutils.unpack_tuple(self.builder, values)
        )
        return [self.pick(each, each, [0] * LANES) for each in singles]


@intrinsic
def _dots(typing: Any, columns: Any, first: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = _Block(context, builder, signature, arguments)
        totals = [cgutils.alloca_once_value(builder, block.kind(None)) for _ in range(LANES)]
        with block.loop() as (index, _):
            entries = block.load(block.vector, index)
            for total, column in zip(totals, block.columns, strict=True):
                product = builder.fmul(block.load(column, index), entries)
                builder.store(builder.fadd(builder.load(total), product), total)

        def folded(a: Any, b: Any) -> Any:
            return builder.fadd(block.pick(a, b, [0, 2, 4, 6]), block.pick(a, b, [1, 3, 5, 7]))

        a, b, c, d = map(builder.load, totals)
        sums = folded(folded(a, b), folded(c, d))
        return context.make_tuple(
            builder, signature.return_type, [builder.extract_element(sums, _INDEX(k)) for k in range(LANES)]
        )

    return types.UniTuple(vector.dtype, LANES)(columns, first, vector), generate


@intrinsic
def _sweep(typing: Any, columns: Any, first: Any, gain: Any, steps: Any, weights: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = _Block(context, builder, signature, arguments)
        each = list(zip(block.columns, block.spread(arguments[3]), block.spread(arguments[4]), strict=True))
        with block.loop() as (index, _):
            gains = block.load(block.vector, index)
            for column, step, weight in each:
                entries = block.load(column, index)
                block.store(builder.fsub(entries, builder.fmul(gains, step)), column, index)
                gains = builder.fadd(gains, builder.fmul(entries, weight))
            block.store(gains, block.vector, index)
        return context.get_dummy_value()

    four = types.UniTuple(gain.dtype, LANES)
    return types.void(columns, first, gain, four, four), generate


dots: Any = _plain_dots if numba.config.DISABLE_JIT else _dots
sweep: Any = _plain_sweep if numba.config.DISABLE_JIT else _sweep
