import numpy as np
import pytest
from paraview import simple

import lithofield as lf
from pipeline import array, output, read
from shared_data import shared

MODEL = "0.01 nugget + 0.1 spherical(25)"


@pytest.mark.real_data
def test_sub_blocks_go_from_a_table_to_tonnes():
    paths = [shared(f"cases/ore/sub_blocks/{name}.csv") for name in ("samples", "blocks")]
    settings = {"Input": read(paths[0]), "Locations": read(paths[1]), "BlockModel": 1, "ModelText": MODEL}
    samples, (centres, block) = lf.io.read_samples(paths[0]), lf.io.read_blocks(paths[1])

    kriged = simple.Kriging(**settings)
    expected = lf.fit_kriging(samples, MODEL).evaluate(centres, block=block)
    assert array(output(kriged), "Variance") == pytest.approx(expected["Variance"])
    tonnage = output(simple.GradeTonnage(Input=kriged, Cutoffs=[0]))
    assert array(tonnage, "volume").tolist() == [8000]
    assert array(tonnage, "grade") == pytest.approx(np.average(expected["Estimate"], weights=block.volume))
    swaths = output(simple.SwathPlot(Input=kriged, Samples=settings["Input"]), "Swaths")
    assert array(swaths, "blocks")[:4].tolist() == [2, 2, 4, 2]

    simulated = simple.Simulation(**settings, Bands=20)
    drawn = lf.simulate(centres, samples, MODEL, lf.SimulationOptions(bands=20), block=block)(0)
    assert array(output(simulated), "Value") == pytest.approx(drawn.values[:, 0])

    boxes = simple.Glyph(Input=kriged, GlyphType="Box", GlyphMode="All Points")
    boxes.ScaleArray, boxes.VectorScaleMode = ["POINTS", "BlockSides"], "Scale by Components"
    boxes.OrientationArray = ["POINTS", "No orientation array"]
    boxes.ScaleFactor = 1
    assert output(boxes).GetBounds() == (0, 40, 0, 20, 0, 10)
