"""One block model with many estimates, with parts of blocks, and within solids."""

import warnings

import numpy as np
import pytest
import pyvista

import lithofield as lf
from lithofield_vtk import pyvista as functions
from shared_data import shared

RANDOM = np.random.default_rng(0)
SAMPLES = dict(zip("xyz", (RANDOM.random((60, 3)) * [60, 60, 20]).T))
SAMPLES |= {"cu": RANDOM.uniform(1, 2, 60), "au": RANDOM.uniform(5, 6, 60), "hole": np.arange(60).astype(str)}
SAMPLES["zone"] = np.where(SAMPLES["z"] > 13, "Top", "basement")
MODEL = {"model_text": "0.1 nugget + spherical(60)"}
GRID = {"bounds": (0, 60, 0, 60, 0, 20), "block_model": True, "block_size": 10}


def kriged(variable, locations=None, samples=SAMPLES, **settings):
    grid = GRID if locations is None else {"locations": locations}
    return functions.kriging(samples, variable=variable, **MODEL, **grid, **settings).grid


@pytest.mark.real_data
def test_the_case_of_a_second_estimate():
    samples = shared("cases/ore/second_estimate_overwrites/samples.csv")
    copper = functions.kriging(samples, variable="cu", **GRID | {"bounds": (0, 100, 0, 100, 0, 40)}).grid
    with pytest.warns(UserWarning, match="overwrites 'Estimate'.* Result Name"):
        kriged("density", copper, samples)
    both = kriged("density", copper, samples, result_name="density")
    assert [both[name].mean() for name in ("Estimate", "density Estimate")] == pytest.approx([1.21, 2.89], abs=0.02)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        table = functions.grade_tonnage(both, cutoffs=[0], density_array="density Estimate")
    assert table["metal"] == pytest.approx([1000 * both["Estimate"] @ both["density Estimate"]])


@pytest.mark.real_data
@pytest.mark.slow
def test_the_case_of_partial_blocks():
    case = shared("cases/ore/partial_blocks")
    holes = functions.drillholes(
        case / "collars.csv", intervals=case / "intervals.csv", composite_length=2, break_at_units=True
    )
    grid = {"bounds": (0, 200, 0, 200, -100, 0), "block_model": True, "block_size": 10, "block_points": (4, 4, 10)}
    units = functions.potential_field(holes.contacts, column=case / "column.csv", block_proportions=True, **grid)
    blocks = functions.kriging(holes.samples, locations=units.grid, domain_array="unit", **MODEL).grid
    table = functions.grade_tonnage(blocks, cutoffs=[0, 1], proportion_array="Proportion Ore")
    assert table["tonnes"] == pytest.approx([432_000] * 2)
    assert table["metal"] == pytest.approx([2.16e6] * 2, rel=0.01)


def test_nothing_is_left_of_an_overwritten_estimate():
    first = kriged("cu", transform="Log")
    with pytest.warns(UserWarning, match="overwrites 'BackTransformed'"):
        second = kriged("au", first)
    assert "BackTransformed" in first.array_names and "BackTransformed" not in second.array_names


def test_named_estimates_serve_every_later_filter(tmp_path):
    copper = kriged("cu", result_name="Cu", transform="Log", classes={"Good": (12, 0)})
    result = functions.kriging(SAMPLES, locations=copper, variable="au", result_name="Gold", **MODEL)
    blocks = result.grid
    assert blocks.active_scalars_name == "Gold Estimate"
    np.testing.assert_allclose(blocks["Gold Variance"], kriged("au")["Variance"])
    for summing in (functions.grade_tonnage, lambda model: functions.swath_plot(model, SAMPLES)):
        with pytest.warns(UserWarning, match="'Cu BackTransformed', 'Gold Estimate'. The first"):
            summing(blocks)
    swaths = functions.swath_plot(blocks, SAMPLES, variable="Gold Estimate").swaths
    assert 5 < np.nanmean(swaths["sample_mean"]) < 6
    functions.block_model_writer(blocks, tmp_path / "blocks.csv")
    for model in (blocks, tmp_path / "blocks.csv"):
        report = functions.grade_tonnage(model, variable="Gold Estimate", cutoffs=[0], density=1).report
        assert report["class"].tolist() == ["Good", "Unclassified", "Total"]
        assert report["metal"][0] == pytest.approx(1000 * blocks["Gold Estimate"][blocks["Cu Class"] == 0].sum())


def test_parts_of_blocks_go_from_a_model_to_tonnes_and_through_a_file(tmp_path):
    picks = {"x": [0, 60, 0, 60], "y": [0, 0, 60, 60], "z": [13] * 4, "surface": ["Top"] * 4}
    model = functions.potential_field(picks, block_proportions=True, block_points=(1, 1, 10), build_solids=True, **GRID)
    np.testing.assert_allclose(model.grid["Offset Top"][-1], [0, 0, 1.5], atol=1e-9)
    blocks = kriged("cu", model.grid, domain_array="zone")
    report = functions.grade_tonnage(blocks, model.solids, cutoffs=[0]).report
    volumes = dict(zip(zip(report["solid"], report["domain"]), report["volume"]))
    assert [volumes["Top", "Top"], volumes["Total", "basement"]] == pytest.approx([3600 * 7, 3600 * 13])
    functions.block_model_writer(model.grid, tmp_path / "units.csv")
    again = kriged("cu", tmp_path / "units.csv", domain_array="zone", block_model=True)
    np.testing.assert_allclose(again["Estimate in Top"], blocks["Estimate in Top"])
    with pytest.warns(UserWarning, match="no grade of its own"):
        by_centres = kriged("cu", model.grid, domain_array="zone", locations_domain_array="Unit")
        functions.grade_tonnage(by_centres, proportion_array="Proportion Top")
    with pytest.warns(UserWarning, match="kriged with no domains"):
        functions.grade_tonnage(kriged("cu", model.grid), proportion_array="Proportion Top")


def test_too_few_points_across_a_thin_bed_are_warned_of():
    picks = {"x": [0, 60, 0, 60] * 2, "y": [0, 0, 60, 60] * 2, "z": [17] * 4 + [13] * 4}
    with pytest.warns(UserWarning, match="points span .*'Reef'.* Raise Block Points"):
        functions.potential_field({**picks, "surface": ["Top"] * 4 + ["Reef"] * 4}, block_proportions=True, **GRID)


def test_nested_shells_are_told_apart_by_their_cutoffs():
    outer, inner = pyvista.Box((5, 45, 5, 45, 2, 18)), pyvista.Box((10, 20, 10, 20, 5, 15))
    outer.cell_data["Cutoff"], inner.cell_data["Cutoff"] = np.full(6, 0.5), np.full(6, 1.0)
    with pytest.warns(UserWarning, match="overlap"):
        table = functions.grade_tonnage(kriged("cu"), outer + inner, cutoffs=[0])
    assert table.report["solid"].tolist() == ["Cutoff 0.5", "Cutoff 1", "Total"]
    assert [*table.report["volume"], *table["volume"]] == pytest.approx([25_600, 1000, 25_600, 25_600])
    with pytest.raises(lf.InputError, match="is open"):
        functions.grade_tonnage(kriged("cu"), pyvista.Plane())


def test_a_block_size_makes_simulated_locations_into_blocks():
    settings = {"variable": "cu", "bands": 30, "block_points": 2, **MODEL}
    blocks = functions.simulation(SAMPLES, **GRID, **settings)
    about_points = functions.simulation(SAMPLES, locations=blocks.cell_centers().points, block_size=10, **settings)
    np.testing.assert_allclose(about_points["Value"], blocks["Value"], atol=1e-3)


def test_new_classes_replace_those_of_the_parts():
    blocks = kriged("au", result_name="au")
    blocks["Proportion Top"], blocks["Proportion basement"] = np.full((2, blocks.n_cells), 0.5)
    first = kriged("cu", blocks, domain_array="zone", classes={"Measured": (0, 0)})
    with pytest.warns(UserWarning, match="overwrites"):
        second = kriged("cu", first, classes={"Inferred": (0, 0)})
        table = functions.grade_tonnage(second, variable="Estimate", cutoffs=[0], proportion_array="Proportion Top")
    assert set(table.report["class"]) == {"Inferred", "Total"}
    with pytest.warns(UserWarning) as said:
        kriged("cu", second)
    assert any("'Class' of Locations is kept" in str(each.message) for each in said)
    with pytest.raises(lf.InputError, match=r"none can be .*'Total'"):
        kriged("cu", classes={"total": (0, 0)})
