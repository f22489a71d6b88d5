"""Blocks as cells, in every filter with a grid, and what is made from them."""

import csv

import numpy as np
import pytest
import pyvista

import lithofield as lf
from lithofield_vtk import pyvista as functions
from shared_data import shared

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RANDOM = np.random.default_rng(0)
UTM = np.array([512345.678, 7012345.678, 0])
BOX = (0, 100, 0, 100, 0, 20)
SAMPLES = dict(zip("xyz", (RANDOM.random((80, 3)) * BOX[1::2]).T))
SAMPLES["cu"] = np.exp(np.sin(SAMPLES["x"] / 20) + RANDOM.normal(0, 0.2, 80))
MODEL = "0.1 nugget + 0.9 spherical(60)"
# A plane that rises 1 in 10 to the east.
PICKS = {"x": [0, 100, 0, 100], "y": [0, 0, 100, 100], "z": [5, 15, 5, 15], "surface": ['=Top, "a"'] * 4}
DIPS = {"x": [50], "y": [50], "z": [10], "gx": [-0.1], "gy": [0], "gz": [1]}
MAKERS = {
    "kriging": lambda **grid: functions.kriging(SAMPLES, model_text=MODEL, **grid).grid,
    "simulation": lambda **grid: functions.simulation(SAMPLES, model_text=MODEL, bands=50, **grid),
    "random field": lambda **grid: functions.random_field(bands=50, **grid),
    "potential field": lambda **grid: functions.potential_field(PICKS, DIPS, **grid).grid,
    "convolution": lambda **grid: functions.convolution_anisotropy(PICKS, DIPS, **grid).grid,
}


def kriged(**settings):
    return MAKERS["kriging"](**{"bounds": BOX, "block_model": True, "block_size": 10, **settings})


def far_away(**settings):
    moved = {**SAMPLES, "x": SAMPLES["x"] + UTM[0], "y": SAMPLES["y"] + UTM[1]}
    box = np.repeat(UTM, 2) + BOX
    return functions.kriging(moved, model_text=MODEL, bounds=box, block_model=True, block_size=5, **settings).grid


@pytest.mark.parametrize(
    "grid", [{"block_size": 10}, {"resolution": (10, 10, 2)}, {"block_size": 10, "grid_rotation": 30}]
)
@pytest.mark.parametrize("maker", MAKERS)
def test_blocks_tile_the_box(maker, grid):
    blocks = MAKERS[maker](bounds=BOX, block_model=True, **grid)
    assert (blocks.n_cells, blocks.volume) == (200, pytest.approx(200_000))
    assert not blocks.point_data
    assert np.isfinite(blocks.active_scalars).sum() == 200


@pytest.mark.real_data
def test_the_case_of_blocks_on_nodes():
    samples = shared("cases/estimates/blocks_on_nodes/samples.csv")
    blocks = functions.kriging(samples, model_text=MODEL, bounds=BOX, block_model=True, block_size=10).grid
    cutoff = np.median(blocks["Estimate"])
    assert (blocks.n_cells, blocks.threshold(cutoff).n_cells) == (200, (blocks["Estimate"] >= cutoff).sum())


@pytest.mark.parametrize("rotation", [0, 30])
def test_a_block_is_the_mean_of_the_points_in_it(rotation):
    blocks = kriged(grid_rotation=rotation)
    points = kriged(grid_rotation=rotation, block_size=2.5, block_points=1)
    means = points["Estimate"].reshape(2, 4, 10, 4, 10, 4).mean(axis=(1, 3, 5))
    np.testing.assert_allclose(blocks["Estimate"], means.ravel(), atol=1e-9)


def test_the_box_grows_to_whole_blocks():
    assert kriged(block_size=(30, 25, 50)).bounds == pytest.approx((0, 120, 0, 100, 0, 50))
    automatic = MAKERS["kriging"](block_model=True, block_size=(25, 25, 5))
    assert np.array(automatic.bounds) % np.repeat([25, 25, 5], 2) == pytest.approx(0)


def test_flat_data_get_flat_blocks():
    flat = {name: SAMPLES[name] for name in ("x", "y", "cu")}
    blocks = functions.kriging(
        flat, model_text=MODEL, bounds=(0, 100, 0, 100, 0, 0), block_model=True, block_size=10
    ).grid
    assert functions.grade_tonnage(blocks, cutoffs=[-9], density=1)["tonnes"] == pytest.approx([10_000])


def test_units_are_taken_at_centres_and_as_proportions():
    blocks = MAKERS["potential field"](
        bounds=BOX, block_model=True, block_size=10, block_proportions=True, block_points=10
    )
    x, _, z = blocks.cell_centers().points.T
    height = z - (5 + x / 10)
    assert (blocks["Unit"] == 0).tolist() == (height > 0).tolist()
    upper, lower = (blocks[f"Proportion {name}"] for name in blocks.field_data["UnitNames"])
    np.testing.assert_allclose(upper + lower, 1)
    np.testing.assert_allclose(upper, np.clip(0.5 + height / 10, 0, 1), atol=0.051)


def test_a_block_model_as_locations_stays_one():
    whole = far_away()
    whole["number"] = np.arange(whole.n_cells)
    some = whole.threshold(1.2, scalars="Estimate")
    moved = {**SAMPLES, "x": SAMPLES["x"] + UTM[0], "y": SAMPLES["y"] + UTM[1]}
    again = functions.kriging(moved, locations=some, model_text=MODEL).grid
    np.testing.assert_allclose(again.cell_data["Estimate"], whole["Estimate"][some["number"]], atol=1e-8)


def test_simulated_blocks_have_the_variance_of_blocks():
    text = "spherical(30)"
    grid = {"bounds": (0, 400, 0, 400, 0, 50), "block_model": True, "block_size": 10}
    variance = np.mean(functions.random_field(model_text=text, **grid)["Value"] ** 2)
    assert variance == pytest.approx(lf.parse_model(text).block_variance((10, 10, 10)), rel=0.1)


@pytest.mark.parametrize("method", ["Turning Bands", "Spectral", "LU", "Sequential"])
def test_simulated_blocks_average_to_kriged_ones(method):
    grid = {
        "bounds": BOX,
        "block_model": True,
        "block_size": 20,
        "block_points": 2,
        "model_text": "0.5 spherical(60)",
        "mean": 1.3,
    }
    summary = {"realizations": 60, "compute_summary": True, "bands": 100, "method": method}
    simulated = functions.simulation(SAMPLES, transform="None", **grid, **summary)
    expected = functions.kriging(SAMPLES, method="Simple", **grid).grid
    assert np.abs((simulated["Mean"] - expected["Estimate"]) / np.sqrt(expected["Variance"] / 60)).max() < 4


@pytest.mark.parametrize("cut", [lambda blocks: blocks, lambda blocks: blocks.threshold(1.0, scalars="Estimate")])
@pytest.mark.parametrize("rotation", [0, 25])
def test_tonnes_equal_a_direct_sum(cut, rotation):
    blocks = far_away(grid_rotation=rotation)
    blocks["sg"] = RANDOM.uniform(2, 4, blocks.n_cells)
    blocks["Estimate"][::7] = np.nan
    blocks = cut(blocks)
    grades = blocks["Estimate"]
    cutoffs = [0, np.sort(grades)[100], 2, 99]
    table = functions.grade_tonnage(blocks, cutoffs=cutoffs, density_array="sg")
    tonnes = (grades >= np.array(cutoffs)[:, None]) * 125 * blocks["sg"]
    np.testing.assert_allclose(table["volume"], 125 * (tonnes > 0).sum(axis=1), rtol=1e-12)
    np.testing.assert_allclose(table["tonnes"], tonnes.sum(axis=1), rtol=1e-12)
    np.testing.assert_allclose(table["metal"], tonnes @ np.nan_to_num(grades), rtol=1e-12)
    np.testing.assert_allclose(table["grade"], [*(table["metal"][:3] / table["tonnes"][:3]), np.nan])


def test_a_clipped_model_counts_the_parts_of_its_blocks():
    table = functions.grade_tonnage(kriged().clip("x", origin=(33, 0, 0)), cutoffs=[-9])
    assert table["volume"] == pytest.approx([33 * 100 * 20])


def test_feet_are_converted_for_tonnes():
    in_feet = {f"{name} (ft)" if name in "xyz" else name: values for name, values in SAMPLES.items()}
    blocks = functions.kriging(in_feet, model_text=MODEL, bounds=BOX, block_model=True, block_size=10).grid
    assert functions.grade_tonnage(blocks, cutoffs=[-9], density=3)["tonnes"] == pytest.approx(
        [200_000 * 0.3048**3 * 3]
    )


def test_realizations_give_percentiles():
    drawn = [MAKERS["simulation"](bounds=BOX, block_model=True, block_size=20, first_realization=k) for k in range(9)]
    table = functions.grade_tonnage(drawn, cutoffs=[1.5, 99], density=2)
    tonnes = [16_000 * (each["Value"] >= 1.5).sum() for each in drawn]
    assert [table[f"tonnes_p{p}"][0] for p in (10, 50, 90)] == pytest.approx(np.percentile(tonnes, [10, 50, 90]))
    assert table["tonnes"] == pytest.approx([np.mean(tonnes), 0])
    assert len(table.plot(off_screen=True).axes[0].lines) == 3


@pytest.mark.parametrize(
    ("make", "settings", "words"),
    [
        (lambda: kriged(block_model=False, resolution=4), {}, "Turn on Block Model"),
        (lambda: kriged().slice("x"), {}, "a slice"),
        (kriged, {"density": 0}, "Density must be"),
        (kriged, {"variable": "au"}, "no column 'au'"),
        (kriged, {"proportion_array": "Samples"}, "not from 0 to 1"),
    ],
)
def test_grade_tonnage_refuses(make, settings, words):
    with pytest.raises(lf.InputError, match=words):
        functions.grade_tonnage(make(), **settings)


def test_swaths_are_direct_means():
    blocks = kriged()
    result = functions.swath_plot(blocks, {"au": SAMPLES["x"], **SAMPLES}, swath_width=(20, 50, 10))
    table = result.swaths
    assert table["axis"].tolist() == list("xxxxxyyzz")
    centres = dict(zip("xyz", blocks.cell_centers().points.T))
    for row, axis in enumerate(table["axis"]):
        inside = [(table["from"][row] <= each[axis]) & (each[axis] < table["to"][row]) for each in (centres, SAMPLES)]
        assert table["block_mean"][row] == pytest.approx(blocks["Estimate"][inside[0]].mean())
        assert table["sample_mean"][row] == pytest.approx(SAMPLES["cu"][inside[1]].mean())
    assert len(result.plot(off_screen=True).axes[0].lines) == 6


def test_swaths_leave_out_samples_that_are_in_no_block():
    table = functions.swath_plot(kriged(bounds=(0, 50, 0, 100, 0, 20)), SAMPLES).swaths
    assert table["samples"][table["axis"] == "y"].sum() == (SAMPLES["x"] <= 50).sum()


@pytest.mark.parametrize("rotation", [0, 25])
def test_the_csv_has_exact_centres_and_reads_back(tmp_path, rotation):
    whole = far_away(grid_rotation=rotation)
    whole["number"] = np.arange(whole.n_cells)
    some = whole.threshold(1.0, scalars="Estimate")
    functions.block_model_writer(some, tmp_path / "blocks.csv")
    rows = np.genfromtxt(tmp_path / "blocks.csv", delimiter=",", names=True)
    centres = whole.points.reshape(5, 21, 21, 3)
    centres = (centres[1:, 1:, 1:] + centres[:-1, :-1, :-1]).reshape(-1, 3) / 2
    np.testing.assert_allclose(np.column_stack([rows[a] for a in "xyz"]), centres[some["number"]], rtol=0, atol=1e-6)
    assert (rows["dx"] == 5).all()
    assert rows["Estimate"].tolist() == some["Estimate"].tolist()
    np.testing.assert_allclose(
        functions.grade_tonnage(tmp_path / "blocks.csv")["metal"], functions.grade_tonnage(some)["metal"]
    )


def test_the_csv_names_units_and_keeps_text_as_text(tmp_path):
    blocks = MAKERS["potential field"](bounds=BOX, block_model=True, block_size=10)
    blocks["@note"] = np.full(200, -1.5)
    functions.block_model_writer(blocks, tmp_path / "blocks.csv")
    rows = list(csv.DictReader((tmp_path / "blocks.csv").read_text().splitlines()))
    assert {row["Unit"] for row in rows} == {'\'=Top, "a"', "basement"}
    assert rows[0]["'@note"] == "-1.5"


def test_any_image_with_cell_arrays_is_a_block_model():
    image = pyvista.ImageData(dimensions=(3, 3, 2), spacing=(2, 3, 4))
    image.cell_data["au"] = [1.0, 2.0, 3.0, 4.0]
    assert functions.grade_tonnage(image, cutoffs=[3], density=1)["metal"] == pytest.approx([7 * 24])


def test_geo_eas_takes_blocks(tmp_path):
    functions.geo_eas_writer(kriged(), tmp_path / "blocks.dat")
    assert (tmp_path / "blocks.dat").read_text().startswith("nx = 10 xmn = 5.0 xsiz = 10.0, ny = 10")


def test_a_saved_block_model_serves_as_locations(tmp_path):
    blocks = kriged(grid_rotation=30)
    functions.block_model_writer(blocks, tmp_path / "blocks.csv")
    again = MAKERS["kriging"](locations=tmp_path / "blocks.csv", block_model=True)
    np.testing.assert_allclose(again["Variance"], blocks["Variance"], atol=1e-9)


def test_a_density_is_not_taken_for_the_grade():
    table = {"x": [5, 12.5], "y": [5, 2.5], "z": [5, 2.5], **dict.fromkeys(["dx", "dy", "dz"], (10, 5))}
    with pytest.warns(UserWarning, match="'density' is not used"):
        found = functions.grade_tonnage({**table, "density": [3, 3], "au": [1, 4]}, cutoffs=[0])
    assert found["grade"] == pytest.approx([4 / 3])


def test_swaths_of_unlike_things_are_warned_of():
    with pytest.warns(UserWarning, match="far from the samples"):
        functions.swath_plot(kriged(transform="Log"), SAMPLES, variable="Estimate")
