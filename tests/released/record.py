"""Keeps today's public names, states and model table as a release: ./run pvbatch tests/released/record.py NAME

A recorded release is never edited. Every later version must still pass test_promises.py against it.
"""

import gzip
import inspect
import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy

import lithofield
from lithofield_vtk.filters import FILTERS, WRITERS
from lithofield_vtk.installer import command
from lithofield_vtk.paraview import display

HERE = Path(__file__).resolve().parent
SAMPLES = HERE.parents[1] / "sample_states"


def _parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if not each.name.startswith("_"):
            yield f"{name}({each.name}" + ("" if each.default is each.empty else f"={each.default!r}") + ")"
            yield from [f"{name}({each.name}) at {place}"] * (each.kind == each.POSITIONAL_OR_KEYWORD)


def public_names():
    """A line for each name, number and default that programs and states depend on."""
    for cls in (*FILTERS, *WRITERS):
        name = cls.__name__
        yield from (f"{name} input {port} {each.name}" for port, each in enumerate(cls.inputs))
        yield from (f"{name} output {port} {each.name}" for port, each in enumerate(cls.outputs))
        for each in cls.properties():
            yield f"{name}.{each.name} = {each.default!r}"
            yield from (f"{name}.{each.name} {number} {text}" for number, text in enumerate(each.choices))
    for module in (lithofield, lithofield.io, lithofield.examples):
        for name in module.__all__:
            member, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            yield from _parameters(path, member) if name != "InputError" else ()
            for method, function in vars(member).items():
                if inspect.isfunction(function) and not method.startswith("_"):
                    yield from _parameters(f"{path}.{method}", function)
    for function in (display.show_named, display.show_chart):
        yield from _parameters(function.__name__, function)
    for name, parser in command._parser()._subparsers._group_actions[0].choices.items():
        yield from (f"lithofield {name} {flag}" for action in parser._actions for flag in action.option_strings)


def _summary(source, port):
    simple.OutputPort(source, port).UpdatePipeline()
    data = source.GetClientSideObject().GetOutputDataObject(port)
    for holder in [data.GetRowData()] if data.IsA("vtkTable") else [data.GetPointData(), data.GetCellData()]:
        for array in filter(None, map(holder.GetArray, range(holder.GetNumberOfArrays()))):
            values = vtk_to_numpy(array).astype(float).ravel()
            if len(values := values[np.isfinite(values)]):
                yield array.GetName(), [len(values), np.abs(values).mean(), values.std()]


def results_of(release, state):
    """The size, mean magnitude and deviation of every array that a stored state makes."""
    with tempfile.TemporaryDirectory() as folder:
        text = gzip.decompress(state.read_bytes()).decode().replace("$LITHOFIELD_SAMPLES", str(release))
        (copy := Path(folder) / "state.pvsm").write_text(text)
        simple.LoadState(str(copy))
    ours = {cls.__name__: cls for cls in FILTERS if cls.inputs}
    return {
        f"{name} {port} {array}": numbers
        for (name, _), source in simple.GetSources().items()
        if source.GetXMLName() in ours
        for port in range(len(ours[source.GetXMLName()].outputs))
        for array, numbers in _summary(source, port)
    }


def results_of_model(release):
    soil, model = (simple.GeologyTableReader(FileName=str(release / name)) for name in ("data/soil.csv", "model.csv"))
    return dict(_summary(simple.Kriging(Input=soil, Model=model, Resolution=[9, 9, 1]), 0))


def record(release):
    shutil.copytree(SAMPLES / "data", release / "data")
    (release / "names.txt").write_text("".join(f"{line}\n" for line in public_names()))
    results = {}
    for state in sorted(SAMPLES.glob("*.pvsm")):
        (stored := release / f"{state.name}.gz").write_bytes(gzip.compress(state.read_bytes(), mtime=0))
        results[stored.name] = results_of(release, stored)
        simple.ResetSession()
    soil = simple.GeologyTableReader(FileName=str(release / "data" / "soil.csv"))
    simple.SaveData(
        str(release / "model.csv"), simple.OutputPort(simple.Variogram(Input=soil, Transform="Log"), "Model")
    )
    results["model.csv"] = results_of_model(release)
    (release / "results.json").write_text(json.dumps(results, indent=1) + "\n")


if __name__ == "__main__":
    record(HERE / sys.argv[1])
