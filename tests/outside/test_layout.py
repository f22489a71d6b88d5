"""The shape of the source: imports run one way, the plugin sees only the public engine, and no folder is crowded."""

import ast
import runpy

import pytest

import lithofield
import lithofield.host
from shared_data import ROOT

ENGINE = ROOT / "engine" / "lithofield"
PLUGIN = ROOT / "plugin" / "lithofield_vtk"
MOST_IN_A_FOLDER = 15

# Within a folder, each of these may import only those before it. The folder's own modules come after them all.
ORDERS = {
    ENGINE: "support geometry solver covariance selection data stratigraphy drilling fields modelling realizations "
    "meshing sections geostatistics rocks api io examples host potential tables",
    ENGINE / "fields": "base potential inference anisotropy forms heights variance rivals",
    ENGINE / "modelling": "plan faults bodies model report",
    ENGINE / "geostatistics": "layering variables experimental variogram ellipsoids kriging simulation resources",
    ENGINE / "io": "text columns formats maps holes datasets",
    PLUGIN / "filters": "io modelling geostatistics",
}
# These could do without the others, and must go on doing so.
NEVER = {
    ENGINE: ("vtk", "vtkmodules", "paraview", "pyvista", "lithofield_vtk"),
    ENGINE / "geostatistics": ("lithofield.fields", "lithofield.modelling", "lithofield.stratigraphy"),
    PLUGIN / "conversion": ("paraview", "pyvista", "lithofield_vtk.framework", "lithofield_vtk.filters"),
    PLUGIN / "filters": ("paraview", "pyvista"),
}


def name_of(path):
    """Such as lithofield.io.text, of a module or a folder."""
    return ".".join(path.relative_to(ROOT).with_suffix("").parts[1:])


def imports(path):
    """The full name of all that a module imports, even within a function or only for type checking."""
    package = name_of(path.parent).split(".")
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else []
            yield from (".".join([*start, *filter(None, [node.module]), alias.name]) for alias in node.names)


def is_within(name, packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def imports_within(folder, packages):
    return [
        (name_of(path), name) for path in folder.rglob("*.py") for name in imports(path) if is_within(name, packages)
    ]


@pytest.mark.parametrize("folder", ORDERS, ids=name_of)
def test_imports_run_one_way(folder):
    order = ORDERS[folder].split()
    assert {path.parent.name for path in folder.glob("*/__init__.py")} == set(order)
    own_modules = [name_of(path) for path in folder.glob("*.py")]
    for place, package in enumerate(order):
        later = [name_of(folder / each) for each in order[place + 1 :]]
        assert imports_within(folder / package, later + own_modules) == []


@pytest.mark.parametrize("folder", NEVER, ids=name_of)
def test_what_stands_alone_stays_so(folder):
    assert imports_within(folder, NEVER[folder]) == []


def test_the_plugin_imports_only_the_public_engine():
    modules = (lithofield, lithofield.io, lithofield.host)
    public = {"lithofield"} | {f"{module.__name__}.{name}" for module in modules for name in module.__all__}
    assert [(path, name) for path, name in imports_within(PLUGIN, ["lithofield"]) if name not in public] == []


def test_the_plugin_uses_all_that_is_there_for_it():
    used = {name for _, name in imports_within(PLUGIN, ["lithofield.host"])}
    assert [name for name in lithofield.host.__all__ if f"lithofield.host.{name}" not in used] == []


def test_no_folder_is_crowded():
    folders = {path.parent for top in ("engine", "plugin", "tests") for path in (ROOT / top).rglob("*.py")}
    counts = {folder: sum(path.stem != "__init__" for path in folder.glob("*.py")) for folder in folders}
    assert {folder: count for folder, count in counts.items() if count > MOST_IN_A_FOLDER} == {}


def test_the_filter_reference_is_current():
    script = runpy.run_path(str(ROOT / "tools" / "write_reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["reference"]()


def test_the_pyvista_functions_are_current():
    script = runpy.run_path(str(ROOT / "tools" / "write_pyvista.py"))
    assert script["MODULE"].read_text(encoding="utf-8") == script["module"]()
