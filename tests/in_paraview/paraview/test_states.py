import re

import numpy as np
import pytest
from paraview import make_name_valid, simple
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOImage import vtkPNGReader

from lithofield_vtk.filters import FILTERS
from pipeline import output
from shared_data import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("kept_fits")]

STATES = sorted((ROOT / "sample_states").glob("*.pvsm"))


@pytest.mark.parametrize("state", STATES, ids=lambda path: path.stem)
def test_sample_states_render_from_any_folder(state, tmp_path, monkeypatch):
    assert not re.search(r'value="(/|[A-Z]:\\)\w', state.read_text())
    monkeypatch.chdir(tmp_path)
    simple.LoadState(str(state))
    ours = [p for p in simple.GetSources().values() if p.GetXMLName() in {cls.__name__ for cls in FILTERS}]
    assert ours
    assert all(output(proxy).GetActualMemorySize() > 0 for proxy in ours)
    simple.SaveScreenshot("picture.png", next(iter(simple.GetLayouts().values())))
    reader = vtkPNGReader()
    reader.SetFileName("picture.png")
    reader.Update()
    pixels = vtk_to_numpy(reader.GetOutput().GetPointData().GetScalars())[:, :3].astype(int)
    assert np.mean(np.ptp(pixels, axis=1) > 40) > 0.02


@pytest.mark.parametrize("cls", FILTERS)
def test_scripts_see_the_declared_names_with_their_tooltips(cls):
    proxy = simple.servermanager.ProxyManager().GetPrototypeProxy("filters" if cls.inputs else "sources", cls.__name__)
    assert hasattr(simple, cls.__name__)
    for declared in (*cls.inputs, *cls.properties()):
        found = proxy.GetProperty(declared.name)
        assert make_name_valid(found.GetXMLLabel()) == declared.name
        assert len(found.GetDocumentation().GetDescription()) > 15
