"""Imports run one way: from the plugin to the engine, and within the engine toward the solver."""

import ast
import runpy

import pytest

from shared_data import ROOT

ENGINE = ROOT / "engine" / "lithofield"
# A package may import only those before it.
LAYERS = [
    "support",
    "solver",
    "covariance",
    "data",
    "selection",
    "fields",
    "modelling",
    "realizations",
    "meshing",
    "sections",
    "variogram",
    "kriging",
    "simulation",
    "resources",
    "drilling",
    "tables",
    "exchange",
    "api",
    # Only a released path to what is now in `data`.
    "potential",
]
# The same within `fields`.
KINDS_OF_FIELD = ["base", "potential", "inference", "anisotropy", "heights"]


def imports(path, parent=ENGINE):
    """The packages of `parent` that a module imports from outside its own, and any from outside the engine."""
    depth = len(path.relative_to(parent).parts)
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and node.level in (0, depth):
            yield node.module.split(".")[0]


def test_every_package_has_a_layer():
    assert {path.parent.name for path in ENGINE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_the_engine_imports_downward(layer):
    forbidden = {*LAYERS[LAYERS.index(layer) + 1 :], "vtk", "vtkmodules", "paraview", "pyvista", "lithofield_vtk"}
    for path in (ENGINE / layer).rglob("*.py"):
        assert not forbidden & set(imports(path)), path


@pytest.mark.parametrize("kind", KINDS_OF_FIELD)
def test_the_fields_import_downward(kind):
    fields = ENGINE / "fields"
    forbidden = {each.stem for each in fields.iterdir()} - set(KINDS_OF_FIELD[: KINDS_OF_FIELD.index(kind)])
    for path in (fields / kind).glob("*.py"):
        assert not forbidden & set(imports(path, fields)), path


def test_filters_import_neither_paraview_nor_pyvista():
    for path in (ROOT / "plugin" / "lithofield_vtk" / "filters").glob("*.py"):
        assert "import pyvista" not in path.read_text()
        assert "from paraview" not in path.read_text()


def test_the_filter_reference_is_current():
    script = runpy.run_path(str(ROOT / "tools" / "write_reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["reference"]()


def test_the_pyvista_functions_are_current():
    script = runpy.run_path(str(ROOT / "tools" / "write_pyvista.py"))
    assert script["MODULE"].read_text(encoding="utf-8") == script["module"]()
