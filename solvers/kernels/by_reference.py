"""Has compiled code pass our NamedTuples by their address.

Numba passes a tuple field by field, and an array as seven words. A solution would be 200 arguments
to each kernel that takes it, which is slow to call and slower to compile. So an entry copies each
tuple to its stack once, and kernels read there the fields that they need.

Kernels can only read such a tuple's fields by name, and not unpack or index it.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

from gestui.instances.code_keys import key_of


class Reference(types.Type):
    """Numba's type for the address of a NamedTuple."""

    def __init__(self, plain: Any) -> None:
        self.plain = plain
        self.instance_class = plain.instance_class
        super().__init__(f"{plain.instance_class.__name__}_{key_of(plain.name)[:8]}")

    @property
    def key(self) -> Any:
        return self.plain

    def can_convert_from(self, typing_context: Any, other: Any) -> Conversion | None:
        """So a call from Python is still checked against the types of all fields."""
        return Conversion.safe if other == self.plain else None


def as_passed(kind: Any) -> Any:
    """The type that kernels get for an argument or a field of this type."""
    if isinstance(kind, types.BaseNamedTuple):
        return Reference(kind)
    return kind


@register_model(Reference)
class _Address(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, ir.IntType(8).as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        if name not in kind.plain.fields:
            return None
        return as_passed(kind.plain[kind.plain.fields.index(name)])


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    place = kind.plain.fields.index(name)
    whole = builder.bitcast(address, context.get_value_type(kind.plain).as_pointer())
    field = cgutils.gep_inbounds(builder, whole, 0, place)
    if isinstance(as_passed(kind.plain[place]), Reference):
        return builder.bitcast(field, address.type)
    return _load_constant(builder, field, context.get_value_type(kind.plain[place]))


def _load_constant(builder: Any, address: Any, layout: Any) -> Any:
    """Word by word, each marked as one that no store changes, so that loops need not reread it."""
    if not isinstance(layout, ir.Aggregate):
        word = builder.load(address)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    value = layout(ir.Undefined)
    for place, part in enumerate(layout.elements):
        inner = cgutils.gep_inbounds(builder, address, 0, place)
        value = builder.insert_value(value, _load_constant(builder, inner, part), place)
    return value


@unbox(Reference)
def _copy_to_stack(kind: Reference, given: Any, call: Any) -> NativeValue:
    builder = call.builder
    copy = cgutils.alloca_once(builder, call.context.get_value_type(kind.plain))
    has_failed = _copy_into(copy, kind.plain, given, call)
    address = builder.bitcast(copy, call.context.get_value_type(kind))
    # An empty instruction that may read anything. No constant load can then overtake the copying.
    barrier = ir.FunctionType(address.type, [address.type])
    address = builder.asm(barrier, "", "=r,0,~{memory}", [address], side_effect=True)
    return NativeValue(address, is_error=has_failed)


def _copy_into(target: Any, kind: Any, given: Any, call: Any) -> Any:
    """Returns whether it failed. Numba's own way checks each array again, and compiles slowly."""
    builder = call.builder
    if isinstance(kind, types.Array):
        status = call.pyapi.numba_array_adaptor(given, builder.bitcast(target, call.pyapi.voidptr))
        return cgutils.is_not_null(builder, status)
    if not isinstance(kind, types.BaseNamedTuple):
        value = call.unbox(kind, given)
        builder.store(value.value, target)
        return value.is_error
    has_failed = cgutils.false_bit
    for place, field in enumerate(kind):
        slot = cgutils.gep_inbounds(builder, target, 0, place)
        part = call.pyapi.tuple_getitem(given, place)
        has_failed = builder.or_(has_failed, _copy_into(slot, field, part, call))
    return has_failed
