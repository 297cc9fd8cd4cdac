"""The inner loops of the least-squares updates, on four entries at a time.

LLVM will not reorder a sum without fastmath, and it guards a loop that writes with checks that cost more than a short
row does. So the vector instructions are written out. The order of the sums is fixed, whatever the processor.

Gain (`python -m benchmarks extensions`): `RLS(32).run` takes 0.41 µs a sample instead of 1.35.
"""

from typing import Any

import numba
import numpy as np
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


def _plain_add_outer(rows: Array, first: int, vector: Array, weights: tuple[float, ...]) -> None:
    """For four rows from `first` on: row += weight × vector, up to the end of their block on the diagonal."""
    end = first + LANES
    rows[first:end, :end] += np.outer(weights, vector[:end])


def _plain_add_difference(target: Array, count: int, scale: float, plus: Array, minus: Array) -> None:
    """target += scale × (plus - minus), over the first `whole(count)` entries."""
    end = whole(count)
    target[:end] += scale * (plus[:end] - minus[:end])


def whole(count: int) -> int:
    """The next multiple of `LANES`. An array that holds `count` entries needs that much room."""
    return -(-count // LANES) * LANES


class _Lanes:
    """Emits code for vectors of one type."""

    def __init__(self, context: Any, builder: Any, dtype: Any) -> None:
        self.builder = builder
        self.kind = ir.VectorType(context.get_value_type(dtype), LANES)
        self.align = dtype.bitwidth // 8

    def loop_to(self, end: Any) -> Any:
        return cgutils.for_range_slice(self.builder, end.type(0), end, end.type(LANES))

    def load(self, data: Any, index: Any) -> Any:
        return self.builder.load(self._place(data, index), align=self.align)

    def store(self, value: Any, data: Any, index: Any) -> None:
        self.builder.store(value, self._place(data, index), align=self.align)

    def add_product(self, one: Any, other: Any, data: Any, index: Any) -> None:
        self.store(self.builder.fadd(self.load(data, index), self.builder.fmul(one, other)), data, index)

    def _place(self, data: Any, index: Any) -> Any:
        return self.builder.bitcast(self.builder.gep(data, [index]), self.kind.as_pointer())

    def pick(self, one: Any, other: Any, lanes: list[int]) -> Any:
        return self.builder.shuffle_vector(one, other, ir.VectorType(_INDEX, LANES)(lanes))

    def full(self, value: Any) -> Any:
        single = self.builder.insert_element(self.kind(None), value, _INDEX(0))
        return self.pick(single, single, [0] * LANES)

    def spread(self, values: Any) -> list[Any]:
        """For each number of a tuple, a vector that is full of it."""
        return [self.full(each) for each in cgutils.unpack_tuple(self.builder, values)]


class _Block(_Lanes):
    """Emits code for four columns and a vector. `first` is a multiple of `LANES`."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        matrix, _, vector = signature.args[:3]
        if (matrix.layout, vector.layout, matrix.dtype) != ("C", "C", vector.dtype):
            raise TypeError(f"lanes need contiguous arrays of one type, not {matrix} and {vector}")
        super().__init__(context, builder, vector.dtype)
        self.first = arguments[1]
        columns = context.make_array(matrix)(context, builder, arguments[0])
        width, self.vector = (
            builder.extract_value(columns.shape, 1),
            context.make_array(vector)(context, builder, arguments[2]).data,
        )
        rows = (builder.add(self.first, self.first.type(k)) for k in range(LANES))
        self.columns = [builder.gep(columns.data, [builder.mul(row, width)]) for row in rows]


@intrinsic
def _dots(typing: Any, columns: Any, first: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = _Block(context, builder, signature, arguments)
        totals = [cgutils.alloca_once_value(builder, block.kind(None)) for _ in range(LANES)]
        with block.loop_to(block.first) as (index, _):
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
        with block.loop_to(block.first) as (index, _):
            gains = block.load(block.vector, index)
            for column, step, weight in each:
                entries = block.load(column, index)
                block.store(builder.fsub(entries, builder.fmul(gains, step)), column, index)
                gains = builder.fadd(gains, builder.fmul(entries, weight))
            block.store(gains, block.vector, index)
        return context.get_dummy_value()

    four = types.UniTuple(gain.dtype, LANES)
    return types.void(columns, first, gain, four, four), generate


@intrinsic
def _add_outer(typing: Any, rows: Any, first: Any, vector: Any, weights: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = _Block(context, builder, signature, arguments)
        each = list(zip(block.columns, block.spread(arguments[3]), strict=True))
        with block.loop_to(builder.add(block.first, block.first.type(LANES))) as (index, _):
            entries = block.load(block.vector, index)
            for row, weight in each:
                block.add_product(weight, entries, row, index)
        return context.get_dummy_value()

    return types.void(rows, first, vector, types.UniTuple(vector.dtype, LANES)), generate


@intrinsic
def _add_difference(typing: Any, target: Any, count: Any, scale: Any, plus: Any, minus: Any) -> Any:
    vector = types.Array(target.dtype, 1, "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = _Lanes(context, builder, vector.dtype)
        totals, added, taken = (context.make_array(vector)(context, builder, arguments[k]).data for k in (0, 3, 4))
        scales = lanes.full(arguments[2])
        with lanes.loop_to(arguments[1]) as (index, _):
            difference = builder.fsub(lanes.load(added, index), lanes.load(taken, index))
            lanes.add_product(scales, difference, totals, index)
        return context.get_dummy_value()

    return types.void(vector, types.intp, vector.dtype, vector, vector), generate


add_outer: Any = _plain_add_outer if numba.config.DISABLE_JIT else _add_outer
add_difference: Any = _plain_add_difference if numba.config.DISABLE_JIT else _add_difference
dots: Any = _plain_dots if numba.config.DISABLE_JIT else _dots
sweep: Any = _plain_sweep if numba.config.DISABLE_JIT else _sweep
