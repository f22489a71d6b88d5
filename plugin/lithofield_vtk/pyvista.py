"""The filters as functions on pyvista meshes, with no need for ParaView.

Inputs are meshes, paths of tables, (n, 3) points, or mappings of column names to values. Keywords are the filters'
inputs and properties in snake case. A filter with several outputs returns them in a named tuple.
"""

import inspect
import os
from collections import namedtuple
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkCommonExecutionModel import vtkTrivialProducer

from lithofield.arrays import as_triples
from lithofield.errors import InputError

from . import filters
from .datasets import make_cloud, make_table
from .declaration import Input, Property, keyword_of
from .filters.base import Filter


def _as_dataset(given: Any) -> Any:
    if isinstance(given, str | os.PathLike):
        extensions = filters.GeologyTableReader.properties()[0].file_extensions.split()
        is_table = os.path.splitext(given)[1][1:].lower() in extensions
        return geology_table_reader(given) if is_table else pyvista.read(given)
    if isinstance(given, Mapping) or hasattr(given, "columns"):
        columns = {str(name): np.asarray(given[name]) for name in given}
        if len({len(values) for values in columns.values()}) > 1:
            raise InputError("The columns of a table must have one length.")
        return make_table({n: v if v.dtype.kind in "fiu" else v.astype(str) for n, v in columns.items()})
    if isinstance(given, np.ndarray | list):
        return make_cloud(as_triples(given, "Points"), {})
    if not hasattr(given, "IsA"):
        raise InputError(
            f"An input must be a mesh, a path, points or a mapping of columns, not {type(given).__name__}."
        )
    return given


def _set(algorithm: Filter, declared: Property, value: Any) -> None:
    if declared.choices:
        spelled = {text.lower(): text for text in declared.choices}
        value = spelled.get(str(value).lower().replace("_", " "), value)
    values = [value]
    if isinstance(declared.default, tuple):
        values = np.ravel(value).tolist()
        if not declared.list_of and len(values) == 1:
            values *= len(declared.default)
        if not declared.list_of and len(values) != len(declared.default):
            raise InputError(f"{keyword_of(declared.name)} needs {len(declared.default)} values, not {len(values)}.")
    try:
        getattr(algorithm, f"Set{declared.name}")(*values)
    except (TypeError, ValueError):
        raise InputError(f"{keyword_of(declared.name)} cannot be {value!r}.") from None


def _run(cls: type[Filter], arguments: dict[str, Any]) -> list[Any]:
    algorithm = cls()
    algorithm.shows_errors = False
    for manual in {"bounds", "center"} & set(arguments):
        arguments.setdefault(f"automatic_{manual}", False)
    for declared in cls.properties():
        if keyword_of(declared.name) in arguments:
            _set(algorithm, declared, arguments[keyword_of(declared.name)])
    for port, source in enumerate(cls.inputs):
        given: Any = arguments.get(keyword_of(source.name))
        several = (
            source.many and isinstance(given, list | tuple) and not any(isinstance(g, list | tuple) for g in given)
        )
        for item in given if several else [given]:
            if item is not None:
                producer = vtkTrivialProducer()
                producer.SetOutput(_as_dataset(item))
                algorithm.AddInputConnection(port, producer.GetOutputPort())
    algorithm.Update()
    if algorithm.error is not None:
        raise algorithm.error
    return [pyvista.wrap(algorithm.GetOutputDataObject(port)) for port in range(len(cls.outputs))]


def _as_function(cls: type[Filter]) -> Callable[..., Any]:
    keyword, positional = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD
    signature = inspect.Signature(
        [inspect.Parameter(keyword_of(source.name), positional, default=None) for source in cls.inputs]
        + [
            inspect.Parameter(
                keyword_of(item.name), positional if item.file_extensions else keyword, default=item.default
            )
            for item in cls.properties()
        ]
    )
    result_type = namedtuple(f"{cls.__name__}Outputs", [keyword_of(port.name) for port in cls.outputs])  # type: ignore[misc]

    def function(*args: Any, **kwargs: Any) -> Any:
        results = _run(cls, dict(signature.bind(*args, **kwargs).arguments))
        return result_type(*results) if len(results) > 1 else next(iter(results), None)

    declared: list[Input | Property] = [*cls.inputs, *cls.properties()]
    described = [f"{keyword_of(item.name)}: {item.help}" for item in declared]
    function.__doc__ = "\n\n".join([inspect.cleandoc(cls.__doc__ or ""), "\n".join(described)])
    function.__name__ = function.__qualname__ = keyword_of(cls.__name__)
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


geology_table_reader = _as_function(filters.GeologyTableReader)
potential_field = _as_function(filters.PotentialField)
variogram = _as_function(filters.Variogram)
convolution_anisotropy = _as_function(filters.ConvolutionAnisotropy)
fold_axes = _as_function(filters.FoldAxes)
kriging = _as_function(filters.Kriging)
simulation = _as_function(filters.Simulation)
random_field = _as_function(filters.RandomField)
drillholes = _as_function(filters.Drillholes)
gocad_writer = _as_function(filters.GocadWriter)
geo_eas_writer = _as_function(filters.GeoEasWriter)

__all__ = [
    "convolution_anisotropy",
    "drillholes",
    "fold_axes",
    "geo_eas_writer",
    "geology_table_reader",
    "gocad_writer",
    "kriging",
    "potential_field",
    "random_field",
    "simulation",
    "variogram",
]
