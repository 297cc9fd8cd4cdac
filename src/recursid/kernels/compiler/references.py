"""Hands a named tuple of arrays to a kernel as one pointer.

Numba passes a tuple by value: seven words for each array, at every call of every helper. For a state of a hundred
arrays that is most of the time that it takes to call a kernel. A `Reference` is a table of the arrays'
addresses and shapes instead. In a kernel it reads like the tuple, and each field is loaded where it is used.

Gain (`python -m benchmarks extensions`): `RecursiveARMAX.step` takes 7.2 µs instead of 26, and its kernel compiles in
13 s instead of 16.
"""

import hashlib
import struct
from functools import cache, cached_property
from typing import Any, NamedTuple, Self

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    overload,
    register_model,
    typeof_impl,
    unbox,
)

from recursid._arrays import Integers
from recursid.kernels.compiler.compilation import brief_kernel, inline

_WORD = ir.IntType(64)


class _Field(NamedTuple):
    name: str
    kind: Any  # Its type in a kernel
    place: int  # Its first word in the table


class _Table(types.Type):
    """The type of a `Reference` in a kernel."""

    def __init__(self, label: str, fields: tuple[_Field, ...]) -> None:
        self.fields = {field.name: field for field in fields}
        super().__init__(f"{label}_{hashlib.sha256(repr(fields).encode()).hexdigest()[:12]}")


class Reference(int):
    """To a named tuple of contiguous arrays, of numbers, of tuples of integers, and of further named tuples.

    Its value is the table's address. It keeps the tuple alive. The numbers are read once, and the arrays are shared.
    """

    target: Any
    _numba_type_: Any
    _words: Integers
    _arrays: list[np.ndarray]

    def __new__(cls, target: Any) -> Self:
        words: list[int] = []
        arrays: list[np.ndarray] = []
        layout = _describe(target, words, arrays)
        table = np.array(words, np.int64)
        self = super().__new__(cls, table.ctypes.data)
        self.target = target
        self._numba_type_ = _type_of(layout)[0]
        self._words = table
        self._arrays = arrays
        return self

    @cached_property
    def extents(self) -> Integers:
        """The address and the bytes of each array."""
        return np.array([(array.ctypes.data, array.nbytes) for array in self._arrays], np.int64).reshape(-1, 2)

    def __reduce__(self) -> tuple[type, tuple[Any]]:
        return Reference, (self.target,)


typeof_impl.register(Reference)(lambda reference, context: reference._numba_type_)


def _describe(part: Any, words: list[int], arrays: list[np.ndarray]) -> tuple[Any, ...]:
    """Append the words and the arrays of `part`. Returns its layout, which is far quicker to hash than Numba's type."""
    if isinstance(part, np.ndarray):
        if not part.flags.carray:
            raise ValueError("the arrays of a state must be contiguous and writeable")
        arrays.append(part)
        words.append(part.ctypes.data)
        words += part.shape
        return "array", part.dtype, part.ndim
    if hasattr(part, "_fields"):
        return "table", type(part), tuple([_describe(field, words, arrays) for field in part])
    if isinstance(part, tuple):
        words += part
        return "integers", len(part)
    if isinstance(part, float):
        words += struct.unpack("q", struct.pack("d", part))
        return ("float64",)
    words.append(int(part))
    return ("boolean",) if isinstance(part, bool | np.bool_) else ("int64",)


@cache
def _type_of(layout: tuple[Any, ...]) -> tuple[Any, int]:
    """Its type in a kernel, and the number of its words."""
    match layout:
        case "array", dtype, dimensions:
            return types.Array(numba.from_dtype(dtype), dimensions, "C"), 1 + dimensions
        case "table", named_tuple, parts:
            fields = []
            place = 0
            for name, part in zip(named_tuple._fields, parts, strict=True):
                kind, size = _type_of(part)
                fields.append(_Field(name, kind, place))
                place += size
            return _Table(named_tuple.__name__, tuple(fields)), place
        case "integers", length:
            return types.UniTuple(types.int64, length), length
    return getattr(types, layout[0]), 1


@register_model(_Table)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Table) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@unbox(_Table)
def _unbox(kind: _Table, reference: Any, c: Any) -> Any:
    return NativeValue(c.builder.bitcast(c.pyapi.long_as_voidptr(reference), _WORD.as_pointer()))


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Table

    def generic_resolve(self, table: _Table, name: str) -> Any:
        return table.fields[name].kind if name in table.fields else None


@lower_getattr_generic(_Table)
def _load_field(context: Any, builder: Any, table: _Table, pointer: Any, name: str) -> Any:
    _, kind, place = table.fields[name]

    def word(offset: int) -> Any:
        loaded = builder.load(builder.gep(pointer, [_WORD(place + offset)]))
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))  # No kernel writes to the table.
        return loaded

    if isinstance(kind, _Table):
        return builder.gep(pointer, [_WORD(place)])
    if isinstance(kind, types.UniTuple):
        return context.make_tuple(builder, kind, [word(i) for i in range(kind.count)])
    if kind == types.float64:
        return builder.bitcast(word(0), ir.DoubleType())
    if not isinstance(kind, types.Array):
        return context.cast(builder, word(0), types.int64, kind)
    array, shape = context.make_array(kind)(context, builder), [word(1 + axis) for axis in range(kind.ndim)]
    strides = [_WORD(kind.dtype.bitwidth // 8 if kind.dtype != types.boolean else 1)]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(word(0), array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


@intrinsic
def _move(typing: Any, target: Any, source: Any, size: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        addresses = (builder.inttoptr(address, cgutils.voidptr_t) for address in arguments[:2])
        cgutils.raw_memcpy(builder, *addresses, arguments[2], 1)

    return types.void(types.int64, types.int64, types.int64), generate


@inline
def copy_extents(target: Integers, source: Integers) -> None:
    for i in range(len(source)):
        _move(target[i, 0], source[i, 0], source[i, 1])


def copy_shared(target: Any, source: Any) -> None:
    """Copy the arrays of the fields that two named tuples share, which must have the same shapes. Also in a kernel."""
    for name in set(target._fields) & set(source._fields):
        part = getattr(source, name)
        if isinstance(part, np.ndarray):
            getattr(target, name)[...] = part
        elif hasattr(part, "_fields"):
            copy_shared(getattr(target, name), part)


@intrinsic
def _copy_tables(typing: Any, target: Any, source: Any) -> Any:
    def copy_fields(context: Any, builder: Any, tables: Any, pointers: Any) -> None:
        for name, field in tables[0].fields.items():
            if name not in tables[1].fields:
                continue
            parts = [_load_field(context, builder, *each, name) for each in zip(tables, pointers, strict=True)]
            if isinstance(field.kind, _Table):
                copy_fields(context, builder, [table.fields[name].kind for table in tables], parts)
            elif isinstance(field.kind, types.Array):
                to, of = (context.make_array(field.kind)(context, builder, part) for part in parts)
                cgutils.raw_memcpy(builder, to.data, of.data, of.nitems, of.itemsize)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        copy_fields(context, builder, signature.args, arguments)

    return types.void(target, source), generate


@overload(copy_shared)
def _copy_shared(target, source):  # type: ignore[no-untyped-def]  # Numba wants the signature of what it returns.
    return lambda target, source: _copy_tables(target, source)


@brief_kernel
def _mirror(target: Integers, source: Integers) -> None:
    copy_extents(target, source)


def mirror(target: Reference, source: Reference) -> None:
    """Copy the contents of each array. `target` must refer to a copy of what `source` does."""
    _mirror(target.extents, source.extents)
