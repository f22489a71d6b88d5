"""Running a filter on pyvista meshes, files or plain arrays."""

import os
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyvista
from tqdm import tqdm
from vtkmodules.vtkCommonExecutionModel import vtkTrivialProducer

from lithofield import InputError
from lithofield.host import as_triples

from .. import filters
from ..conversion.datasets import make_cloud, make_table
from ..conversion.inputs.tables import field_texts
from ..conversion.provenance import from_origin, pass_on
from .declaration import Input, Property, keyword_of
from .filter import MESSAGES, Filter

FilePath = str | os.PathLike[str]
# A mesh, the path of a table or of a mesh, (n, 3) points, or columns by name, as in a dict or a data frame.
Data = pyvista.DataObject | FilePath | np.ndarray | Sequence[Sequence[float]] | Mapping[str, Any]
_SECONDS_BEFORE_A_BAR = 2.0
_READERS: tuple[type[Filter], ...] = (
    filters.GeologyRasterReader,
    filters.GeologyMapReader,
    filters.GeologyMeshReader,
    filters.GeologyTableReader,
)


def _from_file(path: FilePath) -> Any:
    """By one of Lithofield's readers, unless it is a mesh that pyvista can read."""
    extension = os.path.splitext(path)[1][1:].lower()
    own = next((each for each in _READERS if extension in each.properties()[0].file_extensions.split()), None)
    if own is None:
        with suppress(OSError, ValueError, ImportError):
            return pyvista.read(path)
    reader = (own or filters.GeologyTableReader)()
    _apply(reader, {"file_name": path})
    dataset = reader.GetOutputDataObject(0)
    # Nobody sees this reader, so even its notes go on to the filter.
    said = [from_origin(os.path.basename(path), text) for text in field_texts(dataset, MESSAGES)]
    pass_on(dataset, said, None)
    return dataset


def _as_dataset(given: Any) -> Any:
    """Any of the forms that `Data` allows, as a VTK dataset."""
    if isinstance(given, str | os.PathLike):
        if not os.path.exists(given):
            hint = " A model's text goes in model_text." if "(" in str(given) or " " in str(given) else ""
            raise InputError(f"There is no file '{given}'.{hint}")
        return _from_file(given)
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


def _of_a_usable_type(dataset: Any, source: Input) -> Any:
    """VTK itself would only print a line, and do nothing."""
    if not any(map(dataset.IsA, (*source.types, "vtkCompositeDataSet"))):
        wanted = " or ".join(kind.removeprefix("vtk") for kind in source.types)
        raise InputError(
            f"{keyword_of(source.name)} must be {wanted}, not {dataset.GetClassName().removeprefix('vtk')}."
        )
    return dataset


def _set(algorithm: Filter, declared: Property, value: Any) -> None:
    if declared.choices:
        spelled = {text.lower(): text for text in declared.choices}
        value = spelled.get(str(value).lower().replace("_", " "), value)
    values = [os.fspath(value) if isinstance(value, os.PathLike) else value]
    if isinstance(declared.default, tuple):
        if declared.columns == ("x", "y", "z") and np.ndim(value) == 2:
            value = as_triples(value, keyword_of(declared.name))
        if isinstance(value, Mapping):
            value = [each for key, row in value.items() for each in (key, *np.ravel(row).tolist())]
        values = np.ravel(value).tolist()
        if not declared.list_of and len(values) == 1:
            values *= len(declared.default)
        if not declared.list_of and len(values) != len(declared.default):
            raise InputError(f"{keyword_of(declared.name)} needs {len(declared.default)} values, not {len(values)}.")
    try:
        getattr(algorithm, f"Set{declared.name}")(*values)
    except (TypeError, ValueError):
        raise InputError(f"{keyword_of(declared.name)} cannot be {value!r}.") from None


class Outputs(list[Any]):
    """A filter's outputs in order. `inputs` has the datasets that it was given, by the name of their port."""

    inputs: dict[str, list[Any]]


def run(cls: type[Filter], given_arguments: Mapping[str, Any]) -> Outputs:
    """The outputs, from inputs and properties in snake case. None stands for a default."""
    algorithm = cls()
    _apply(algorithm, {name: value for name, value in given_arguments.items() if value is not None})
    for text in algorithm.warnings:
        warnings.warn(text, UserWarning, stacklevel=3)
    outputs = Outputs(pyvista.wrap(algorithm.GetOutputDataObject(port)) for port in range(len(cls.outputs)))
    outputs.inputs = {source.name: list(map(pyvista.wrap, algorithm.connected(source.name))) for source in cls.inputs}
    return outputs


def with_later_outputs(cls: type[Filter], outputs: Outputs) -> Any:
    """The first output, with the others as its attributes. A function that was released with one keeps its type."""
    vars(outputs[0]).update({keyword_of(each.name): data for each, data in zip(cls.outputs[1:], outputs[1:])})
    return outputs[0]


def _apply(algorithm: Filter, arguments: dict[str, Any]) -> None:
    cls = type(algorithm)
    algorithm.window = None
    for manual in {"bounds", "center"} & set(arguments):
        arguments[f"automatic_{manual}"] = False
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
                producer.SetOutput(_of_a_usable_type(_as_dataset(item), source))
                algorithm.AddInputConnection(port, producer.GetOutputPort())
    shown = {"delay": _SECONDS_BEFORE_A_BAR, "leave": False, "bar_format": "{l_bar}{bar}| {elapsed}"}
    with tqdm(total=1.0, disable=not arguments.get("progress_bar"), miniters=0, **shown) as bar:

        def show_progress(source: Any, _: str) -> None:
            bar.set_description_str(source.GetProgressText(), refresh=False)
            bar.update(source.GetProgress() - bar.n)

        algorithm.AddObserver("ProgressEvent", show_progress)
        algorithm.Update()
    if algorithm.error is not None:
        raise algorithm.error
