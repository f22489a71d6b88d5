"""`plot` on the results of the pyvista functions."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from lithofield_vtk.installer.screens import with_screen
from lithofield_vtk.pyvista import geology_table_reader, stereonet, variogram
from shared_data import ROOT

DATA = ROOT / "sample_states" / "data"
SCRIPT = f"""
from lithofield_vtk.pyvista import *
D = {str(DATA)!r}
shown = dict(off_screen=True, window_size=(500, 400))
column = "surface, color\\nSandstone, red\\nShale, lime\\nLimestone, blue"
files = f"{{D}}/folds_contacts.csv", f"{{D}}/folds_dips.csv"
model = potential_field(*files, column_text=column, resolution=16, build_solids=True)
for output in ("solids", "surfaces", "grid"):
    model.plot(output, exaggeration=2, screenshot=f"{{output}}.png", **shown)
model.plot("map", screenshot="map.png", **shown)
cross_section(model.solids).plot(screenshot="section.png", off_screen=True)
estimate = kriging(f"{{D}}/soil.csv", model_text="spherical(900)", resolution=20, non_negative=True)
estimate.plot(screenshot="estimate.png", **shown)
"""


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs xvfb-run")
def test_models_sections_and_estimates_are_drawn_in_colour(tmp_path):
    done = subprocess.run(with_screen([sys.executable, "-c", SCRIPT]), cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr

    def shares(name):
        """Of pixels that are nearly pure red, green and blue."""
        pixels = np.asarray(Image.open(tmp_path / f"{name}.png").convert("RGB"), dtype=float).reshape(-1, 3)
        return (pixels > 0.8 * pixels.sum(axis=1, keepdims=True)).mean(axis=0)

    for name in ("solids", "surfaces", "grid", "section"):
        assert shares(name).min() > 0.005, name
    assert shares("map")[0] > 0.2
    assert len(Image.open(tmp_path / "estimate.png").getcolors(10**6)) > 200


def test_a_variogram_is_drawn_with_its_model_and_pairs():
    found = variogram(DATA / "soil.csv", fit_anisotropy=False)
    axes, counts = found.plot(off_screen=True).axes
    points, curve = axes.lines
    np.testing.assert_array_equal(points.get_ydata(), found.bins["gamma"])
    np.testing.assert_array_equal(counts.lines[0].get_ydata(), found.bins["pairs"])
    assert points.get_color() == curve.get_color()
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Distance", "Semivariance")


def test_a_stereonet_is_drawn_with_its_axis():
    (axes,) = stereonet(DATA / "foliations.csv").plot(off_screen=True).axes
    assert {"N", "Fold axis 20 toward 031", "over 1"} <= {text.get_text() for text in axes.texts}


def test_the_reader_gives_the_younger_side_of_overturned_beds(tmp_path):
    (tmp_path / "dips.csv").write_text("x,y,z,dip,dip_direction,polarity\n0,0,0,90,90,1\n1,0,0,0,0,-1\n")
    sides = geology_table_reader(tmp_path / "dips.csv")["YoungerSide"]
    np.testing.assert_allclose(sides, [[1, 0, 0], [0, 0, -1]], atol=1e-12)
