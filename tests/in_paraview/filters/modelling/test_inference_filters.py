import numpy as np
import pytest
from paraview import simple

import worlds
from lithofield_vtk.conversion.inputs.tables import points_of
from pipeline import array, messages, output, read, write_and_read
from shared_data import ROOT, shared

pytestmark = pytest.mark.usefixtures("kept_fits")


def mapped(make="PotentialField", **properties):
    ports = {"Contacts": "contacts", "Orientations": "dips", "Column": "column", "Topography": "ground"}
    inputs = {port: read(ROOT / "sample_states" / "data" / f"map_{name}.csv") for port, name in ports.items()}
    return getattr(simple, make)(**{**inputs, "Resolution": [24] * 3, **properties})


def case(name, **properties):
    contacts, dips = (read(shared(f"cases/layers/{name}/{table}.csv")) for table in ("contacts", "dips"))
    return simple.PotentialField(
        Contacts=contacts, Orientations=dips, ColumnText="\n".join("ABCDEF"), Resolution=[12] * 3, **properties
    )


@pytest.mark.slow
@pytest.mark.parametrize(("make", "most"), [("PotentialField", 0.063), ("ConvolutionAnisotropy", 0.15)])
def test_the_sample_map_gives_the_world_that_it_was_drawn_from(make, most, tmp_path):
    world = worlds.buckled(3)
    probes = worlds.probes(world, depth=600, count=2000)
    x, y, z = (probes + np.array([500_000, 6_200_000, 600])).T
    model = mapped(make, Locations=write_and_read(tmp_path / "probes.csv", x=x, y=y, z=z))
    truth = (world.levels(probes) < 0).sum(axis=0)
    assert np.mean(array(output(model), "Unit") != truth) < most
    assert np.nanmax(np.abs(array(output(model, "Residuals"), "Misfit"))) < 1e-3
    assert "Inferred thicknesses: 'Marl'" in messages(model)
    assert "Warning" not in messages(model)
    model.Inference = "Off"
    assert np.mean(array(output(model), "Unit") != truth) > 0.2


@pytest.mark.slow
def test_potential_at_the_isovalues_gives_the_surfaces():
    model = mapped(Resolution=[60] * 3)
    surfaces = output(model, "Surfaces")
    isovalues = array(surfaces, "Isovalues")
    on_surfaces = mapped(Locations=simple.OutputPort(model, "Surfaces"))
    misses = np.abs(array(output(on_surfaces), "Potential")[:, None] - isovalues).min(axis=1)
    assert len(misses) == len(points_of(surfaces))
    assert np.median(misses) < 1


def test_a_typed_thickness_is_used():
    text = "surface, thickness\nChalk\nMarl, 200\nSandstone\nShale\nLimestone\nConglomerate"
    model = mapped(Column=None, ColumnText=text)
    assert -np.diff(array(output(model, "Surfaces"), "Isovalues"))[0] == pytest.approx(200)
    assert "'Marl' 200 (given" in messages(model)


@pytest.mark.real_data
def test_given_ranges_turn_inference_off_and_the_model_warns():
    model = case("inverted_at_depth", Ranges=[24_000, 24_000, 6000])
    assert "since the ranges are given" in messages(model)
    assert messages(model).count("upside down") == 1
    model.Inference = "On"
    assert "Warning" not in messages(model)


def test_a_grid_that_reaches_far_beyond_the_data_is_checked_too(tmp_path):
    """With a constant drift, the field returns to the middle of the pile."""
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 30))
    z = np.arange(30) % 3 * -10.0
    contacts = write_and_read(tmp_path / "picks.csv", x=x, y=y, z=z, surface=-z, dip=0 * x, dip_direction=0 * x)
    model = simple.PotentialField(Contacts=contacts, Drift="Constant", Inference="Off", Resolution=[8] * 3)
    assert "upside down" not in messages(model)
    model.AutomaticBounds, model.Bounds = 0, [0, 100, 0, 100, -200, 200]
    assert "upside down" in messages(model)


def test_the_holes_of_drillholes_are_left_out_whole():
    tables = {
        port: read(ROOT / "sample_states" / "data" / f"holes_{port.lower()}.csv")
        for port in ("Collars", "Surveys", "Intervals")
    }
    picks = simple.OutputPort(simple.Drillholes(**tables), "Contacts")
    model = simple.PotentialField(Contacts=picks, ComputeUncertainty=1, Resolution=[8] * 3)

    def usual_error():
        return np.nanmedian(np.abs(array(output(model, "Residuals"), "LeaveOneOutMisfit")))

    by_hole = usual_error()
    model.HoleArray = "None"
    assert by_hole > 1.1 * usual_error()
