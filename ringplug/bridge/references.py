"""Large named tuples of a kernel's arguments, passed as the address of their packed words.

numba passes a tuple word by word, and counts a reference to each of its arrays at every use. For
work spaces of dozens of arrays, that is a third of the time that compiling takes.
"""

from typing import Any

from numba.core import types
from numba.core.imputils import lower_cast, lower_getattr_generic
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model

from ringplug.bridge.packing import unpack, word_count, words_at
from ringplug.kernels.machine import WORD

_FEWEST_WORDS = 12


class Packed(types.Type):
    """It has only the tuple's attributes. A `simd` function gets the tuple itself."""

    def __init__(self, by_value: Any) -> None:
        self.by_value = by_value
        super().__init__(f"Packed({by_value})")

    @property
    def key(self) -> Any:
        return self.by_value

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == self.by_value else None


register_model(Packed)(models.OpaqueModel)


def by_reference(kind: Any) -> Any:
    """Tuples whose items are all of one type are left, as kernels loop over those."""
    large = isinstance(kind, types.NamedTuple) and word_count(kind) >= _FEWEST_WORDS
    return Packed(kind) if large else kind


def value_at(context: Any, builder: Any, kind: Any, row: Any, first: int) -> Any:
    """Of type ``kind``, from the word ``first`` of a row."""
    start = builder.gep(builder.bitcast(row, WORD.as_pointer()), [WORD(first)])
    if isinstance(kind, Packed):
        return builder.bitcast(start, context.get_value_type(kind))
    return unpack(context, builder, kind, words_at(builder, start))


@infer_getattr
class _Attributes(AttributeTemplate):
    key = Packed

    def generic_resolve(self, kind: Packed, name: str) -> Any:
        whole = kind.by_value
        return by_reference(whole[whole.fields.index(name)]) if name in whole.fields else None


@lower_getattr_generic(Packed)
def lower_attribute(context: Any, builder: Any, kind: Packed, row: Any, name: str) -> Any:
    whole = kind.by_value
    index = whole.fields.index(name)
    first = sum(map(word_count, whole.types[:index]))
    return value_at(context, builder, by_reference(whole[index]), row, first)


@lower_cast(Packed, types.NamedTuple)
def _lower_to_value(context: Any, builder: Any, _: Packed, to: Any, row: Any) -> Any:
    return value_at(context, builder, to, row, 0)
