"""Rock Types and Grade Shell in a pipeline."""

import numpy as np
import pytest
from paraview import simple

from pipeline import array, messages, output, read
from shared_data import ROOT

DATA = ROOT / "sample_states" / "data"
FLAT = {"EllipsoidRatios": [25, 25, 1], "Resolution": [16, 16, 16]}


def drillholes(name, **settings):
    tables = {port: read(DATA / f"{name}_{port.lower()}.csv") for port in ("Collars", "Intervals")}
    return simple.Drillholes(**tables, **settings)


def named_units(model, unit="Unit"):
    grid = output(model)
    return np.array(array(grid, "UnitNames"))[array(grid, unit)]


@pytest.mark.slow
def test_every_output_of_drillholes_gives_much_the_same_model():
    holes = drillholes("lenses", CompositeLength=0.25)
    box = {"AutomaticBounds": 0, "Bounds": [500_000, 500_500, 6_200_000, 6_200_500, -40, 0], **FLAT}
    traces, *others = (
        named_units(simple.RockTypes(Input=simple.OutputPort(holes, port), **box))
        for port in ("Traces", "Samples", "Contacts")
    )
    assert set(traces) == {"Sand", "Clay", "Peat"}
    assert all(np.mean(other == traces) > 0.99 for other in others)


@pytest.mark.slow
def test_its_outputs_feed_a_section_blocks_and_realizations():
    holes = drillholes("lenses")
    model = simple.RockTypes(Input=holes, BuildSolids=1, BlockModel=1, BlockProportions=1, Realizations=3, **FLAT)
    grid, solids = output(model), output(model, "Solids")
    shares = [array(grid, f"Proportion {name}").mean() for name in array(grid, "UnitNames")]
    assert shares == pytest.approx(array(solids, "Volumes") / array(solids, "Volumes").sum(), abs=0.02)
    assert array(output(model, "Volumes"), "volume") == pytest.approx(array(solids, "Volumes"), rel=0.15)
    section = simple.CrossSection(Input=simple.OutputPort(model, "Solids"), Grid=model, Holes=holes)
    assert np.nanmax(array(output(section), "Entropy")) > 1

    first = named_units(model, "SimulatedUnit")
    model.UpdatePipeline(2.0)
    drawn = model.GetClientSideObject().GetOutputDataObject(0)
    assert 0.5 < np.mean(np.array(array(drawn, "UnitNames"))[array(drawn, "SimulatedUnit")] == first) < 0.95


@pytest.mark.slow
def test_it_works_within_one_of_a_models_solids():
    holes = drillholes("lenses")
    solids = simple.OutputPort(simple.RockTypes(Input=holes, BuildSolids=1, **FLAT), "Solids")
    inner = simple.RockTypes(Input=holes, Within=solids, WithinUnits=["sand", "peat"], **FLAT)
    assert "outside" in named_units(inner)
    assert "of the logs is within 'Sand', 'Peat'" in messages(inner)


@pytest.mark.slow
def test_tonnes_within_a_grade_shell_have_its_volume():
    samples = simple.OutputPort(drillholes("lode"), "Samples")
    shape = {"EllipsoidRatios": [6, 6, 1], "EllipsoidAngles": [90, -40, 0]}
    shell = simple.GradeShell(Input=samples, Variable="cu", Cutoff=[0.5], Resolution=[24] * 3, **shape)
    summary = output(shell, "Summary")
    assert array(summary, "held")[0] > 0.9
    assert array(summary, "volume") == pytest.approx(array(output(shell), "Volumes"))
    blocks = simple.Kriging(Input=samples, Variable="cu", Method="Nearest Neighbor", BlockModel=1, Resolution=[12] * 3)
    tonnage = simple.GradeTonnage(Input=blocks, Solids=shell, Cutoffs=[0])
    assert array(output(tonnage), "volume") == pytest.approx(array(summary, "volume"), rel=0.01)
