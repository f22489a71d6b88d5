"""What Kitware's and conda's builds do differently, as far as it can be imposed here."""

import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tifffile

from commands import lithofield
from lithofield_vtk.installer.dependencies import Probed, install_dependencies, requirements
from lithofield_vtk.installer.finding import SetupError, program_in
from shared_data import ROOT


@pytest.mark.parametrize(
    ("pvpython", "gui", "given"),
    [
        ("ParaView-5.13/bin/pvpython", "ParaView-5.13/bin/paraview", "ParaView-5.13"),
        ("ParaView 5.13/bin/pvpython.exe", "ParaView 5.13/bin/paraview.exe", "ParaView 5.13/bin/paraview.exe"),
        ("ParaView.app/Contents/bin/pvpython", "ParaView.app/Contents/MacOS/paraview", "ParaView.app"),
        ("conda/Library/bin/pvpython.exe", "conda/Library/bin/paraview.exe", "conda"),
    ],
)
def test_the_layouts_of_their_packages(tmp_path, pvpython, gui, given):
    for program in (tmp_path / pvpython, tmp_path / gui):
        program.parent.mkdir(parents=True, exist_ok=True)
        program.touch()
    assert program_in(tmp_path / given, "pvpython") == tmp_path / pvpython
    assert program_in(tmp_path / pvpython, "paraview") == tmp_path / gui


def test_a_link_leads_to_its_own_paraview(tmp_path):
    for program in ("own/pvpython", "own/paraview", "links/paraview"):
        (tmp_path / program).parent.mkdir(exist_ok=True)
        (tmp_path / program).touch()
    (tmp_path / "links" / "pvpython").symlink_to(tmp_path / "own" / "pvpython")
    assert program_in(tmp_path / "links" / "pvpython", "paraview") == tmp_path / "own" / "paraview"


PLATFORMS = ["win_amd64", "macosx_10_15_x86_64", "macosx_11_0_arm64", "manylinux2014_x86_64", "manylinux_2_28_aarch64"]
KITWARE = Probed("5.13.3", "3.10", "", "", "linux", "2.31", "x86_64", False, {"numpy": "1.25.2", "scipy": "1.11.2"})


@pytest.fixture(scope="module")
def wheels(tmp_path_factory):
    """For each dependency and platform, wheels whose one file says which wheel it came from."""
    folder = tmp_path_factory.mktemp("wheels")
    for name, version in [*((name, "9999.0") for name in requirements()), ("numpy", "1.25.2")]:
        for platform in PLATFORMS:
            with zipfile.ZipFile(folder / f"{name}-{version}-cp310-cp310-{platform}.whl", "w") as wheel:
                about = f"{name}-{version}.dist-info"
                wheel.writestr(f"{name}/origin", f"{version} {platform}")
                wheel.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
                wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: false\n")
                wheel.writestr(f"{about}/RECORD", "")
    return folder


@pytest.fixture
def pip_set_to_user(wheels, monkeypatch):
    for name, value in {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(wheels), "PIP_USER": "1"}.items():
        monkeypatch.setenv(name, value)


WINDOWS = {"system": "win32", "processor": "amd64", "has_optimised_blas": True, "packages": {"numpy": "1.25.2"}}


@pytest.mark.parametrize(
    ("differences", "platform", "numpy"),
    [
        ({}, "manylinux2014_x86_64", True),
        ({"processor": "aarch64"}, "manylinux_2_28_aarch64", True),
        ({"system": "darwin", "system_version": "10.16"}, "macosx_10_15_x86_64", True),
        ({"system": "darwin", "system_version": "14.5", "processor": "arm64"}, "macosx_11_0_arm64", True),
        (WINDOWS, "win_amd64", False),
    ],
)
def test_wheels_are_chosen_for_paraview(differences, platform, numpy, tmp_path, pip_set_to_user):
    install_dependencies(replace(KITWARE, **differences), tmp_path / "dependencies")
    brought = {path.parent.name: path.read_text() for path in tmp_path.glob("dependencies/*/origin")}
    assert brought.pop("numpy", None) == (f"1.25.2 {platform}" if numpy else None)
    assert brought == {name: f"9999.0 {platform}" for name in requirements() if name != "numpy"}


def test_a_failed_download_loses_nothing(tmp_path, pip_set_to_user):
    (tmp_path / "dependencies" / "numba").mkdir(parents=True)
    with pytest.raises(SetupError, match="could not be installed"):
        install_dependencies(replace(KITWARE, python="3.12"), tmp_path / "dependencies")
    with pytest.raises(SetupError, match=r"Python 3\.9, and 3\.10 is needed"):
        install_dependencies(replace(KITWARE, python="3.9"), tmp_path / "dependencies")
    assert (tmp_path / "dependencies" / "numba").is_dir()


def test_the_filters_need_no_standard_module_that_kitware_leaves_out(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    for row in [("x", "y", "z"), (1, 2, 3)]:
        book.active.append(row)
    book.save(tmp_path / "points.xlsx")
    tags = [(33550, "d", 3, (0.01, 0.01, 0)), (33922, "d", 6, (0, 0, 0, 117, -22, 0))]
    tifffile.imwrite(tmp_path / "ground.tif", np.ones((9, 9)), compression="lzw", extratags=tags)
    done = lithofield("pvbatch", Path(__file__).with_name("as_in_a_bundle.py"), ROOT / "sample_states", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, "All ran.\n"), done.stderr
