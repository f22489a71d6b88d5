"""The methods through which ParaView sets a filter's properties, made from their declarations."""

from typing import Any

from lithofield.host import NONE

from .declaration import Property


def add_accessors(cls: type, declared: Property) -> None:
    """`SetNAME`, with `ClearNAME` and `AddNAME` for a list, or `ListNAME` for a drop-down of arrays."""
    name, convert = declared.name, declared.item_type

    def converted(values: tuple[Any, ...]) -> tuple[Any, ...]:
        # ParaView sends an empty string as None.
        return tuple(convert("" if value is None else value) for value in values)

    def set_value(self: Any, *values: Any) -> None:
        if declared.choices and values[0] in range(len(declared.choices)):
            values = (declared.choices[values[0]],)
        self.store(name, converted(values) if isinstance(declared.default, tuple) else converted(values)[0])

    setattr(cls, f"Set{name}", set_value)
    if declared.list_of:
        setattr(cls, f"Clear{name}", lambda self: self.store(name, ()))
        setattr(cls, f"Add{name}", lambda self, *values: self.store(name, self.settings[name] + converted(values)))
    elif declared.arrays_of is not None:
        first = [declared.default, *[NONE] * bool(declared.meaning), *declared.also_lists]
        setattr(cls, f"List{name}", lambda self: [*first, *self.known_arrays.get(declared.arrays_of, [])])
