"""Keeps the pyvista functions' signatures and results beside a release: python tests/released/record_pyvista.py NAME

It runs apart from record.py, since pyvista must stay out of ParaView. A record is never edited.
"""

import inspect
import sys
import typing
from pathlib import Path

from lithofield_vtk import pyvista as functions

HERE = Path(__file__).resolve().parent


def _parameters(name, function):
    hints = typing.get_type_hints(function)
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({parameter.name}{default})"
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({parameter.name}) at {place}"
        if typing.get_origin(hints[parameter.name]) is typing.Literal:
            yield from (f"{name}({parameter.name}) takes {each!r}" for each in typing.get_args(hints[parameter.name]))


def _result(name, function):
    """Programs unpack a tuple, so its length is promised as well as its fields."""
    result = typing.get_type_hints(function)["return"]
    yield f"{name} gives {result.__name__}"
    if issubclass(result, tuple):
        yield f"{name} gives a tuple of {len(result._fields)}"
        kinds = typing.get_type_hints(result)
        for place, field in enumerate(result._fields):
            yield f"{name} gives {field} at {place}, a {kinds[field].__name__}"


def pyvista_names():
    """A line for each parameter, default, choice and part of a result that programs depend on."""
    for name in functions.__all__:
        function = getattr(functions, name)
        yield from _parameters(name, function)
        yield from _result(name, function)


if __name__ == "__main__":
    with (HERE / f"{sys.argv[1]}_pyvista.txt").open("x", encoding="utf-8") as record:
        record.writelines(f"{line}\n" for line in pyvista_names())
