"""Blocks that each have a size of their own."""

import numpy as np
import pytest

import lithofield as lf

RANDOM = np.random.default_rng(0)
POINTS = RANDOM.random((30, 3)) * [40, 10, 10]
SAMPLES = lf.Samples(POINTS, {"cu": 1 + POINTS[:, 0] / 40 + RANDOM.normal(0, 0.1, 30)})
MODEL = lf.parse_model("0.01 nugget + 0.1 spherical(25)")
# Of the first and third parent blocks, only some parts are left.
CENTRES = np.array([[8.75, 5, 5], [15, 5, 5], [22.5, 5, 2.5], [27.5, 5, 5], [35, 5, 5]])
SIDES = np.array([[2.5, 10, 10], [10, 10, 10], [5, 10, 5], [5, 10, 10], [10, 10, 10]])


@pytest.mark.parametrize(
    "headers",
    [
        "x y z dX dY dZ",
        "XC YC ZC XINC YINC ZINC",
        "X Y Z size_x size_y size_z",
        "centroid_x centroid_y centroid_z dim_x dim_y dim_z",
        "xcentre ycentre zcentre xlength ylength zlength",
        "x_world y_world z_world x_inc y_inc z_inc",
        "EAST NORTH RL _EAST _NORTH _RL",
    ],
)
def test_the_usual_headers_are_read(headers, tmp_path):
    columns = dict(zip(headers.split(), np.hstack([CENTRES, SIDES]).T)) | {"Zinc": np.arange(5.0)}
    lf.io.write_table(tmp_path / "blocks.csv", columns)
    for source in (columns, tmp_path / "blocks.csv"):
        centres, block = lf.io.read_blocks(source)
        assert (centres == CENTRES).all() and (block.sizes == SIDES).all()
    assert lf.host.BlockTable.of_rows(lf.io.read_table(source), None, lf.Messages()).grade_name("Automatic") == "Zinc"


def test_they_are_written_as_they_are_read(tmp_path):
    lf.io.write_blocks(tmp_path / "blocks.csv", CENTRES, lf.Block.of_each(SIDES, rotation=30), {})
    block = lf.io.read_blocks(tmp_path / "blocks.csv")[1]
    assert block.volume.tolist() == [250, 1000, 250, 500, 1000] and block.rotation == 30
    with pytest.raises(lf.InputError, match="sub-blocks as CSV"):
        lf.io.write_blocks(tmp_path / "blocks.omf", CENTRES, block, {})


@pytest.mark.parametrize("rotation", [0, 30])
def test_each_is_kriged_and_simulated_as_it_would_be_alone(rotation):
    kriging, together = lf.fit_kriging(SAMPLES, MODEL), lf.Block.of_each(SIDES, (2, 2, 2), rotation)
    options = lf.SimulationOptions(method="turning bands", bands=20)
    kriged = kriging.evaluate(CENTRES, block=together, diagnostics=True)
    simulated = lf.simulate(CENTRES, SAMPLES, MODEL, options, block=together)(0).values
    for row, sides in enumerate(SIDES):
        block = lf.Block(tuple(sides), (2, 2, 2), rotation=rotation)
        for name, values in kriging.evaluate(CENTRES[[row]], block=block, diagnostics=True).items():
            assert kriged[name][row] == pytest.approx(values[0], nan_ok=True), name
        alone = lf.simulate(CENTRES[[row]], SAMPLES, MODEL, options, block=block)(0).values
        assert simulated[row] == pytest.approx(alone[0])


def test_proportions_are_of_each_one_s_own_height():
    picks = {"x": [0, 50, 0, 50], "y": [0, 0, 50, 50], "z": [0] * 4, "surface": ["top"] * 4}
    dips = {"x": [25], "y": [25], "z": [0], "gx": [0], "gy": [0], "gz": [1]}
    model = lf.fit_model(lf.io.read_structural_data(picks, dips)[0])
    shares = model.proportions([[20, 20, 1]] * 3, [[5, 5, 2], [5, 5, 4], [5, 5, 1000]])
    assert shares["top"].tolist() == [1, 0.75, 0.5]


def test_swaths_follow_the_parents_and_weigh_by_volume():
    places = [[2, 5, 5], [9, 5, 5], [22, 5, 2], [22, 5, 8], [30, 5, 5]]
    samples = lf.Samples(places, {"cu": [9.0, 1, 3, 9, 4]})
    (found,) = lf.swaths(CENTRES, [1, 2, 3, 6, np.nan], SIDES, samples).values()
    assert found["from"].tolist() == [0, 10, 20] and found["block_mean"].tolist() == [1, 2, 5]
    assert found["sample_mean"] == pytest.approx([1, np.nan, 3.5], nan_ok=True)


def test_bad_sides_are_refused():
    with pytest.raises(lf.InputError, match="sides for 5 blocks, but 4 centres"):
        lf.fit_kriging(SAMPLES, MODEL).evaluate(CENTRES[:4], block=SIDES)
    with pytest.raises(lf.InputError, match="three lengths for each"):
        lf.Block.of_each(-SIDES)
    with pytest.raises(lf.InputError, match="Name them dx"):
        lf.io.read_blocks(dict(zip("xyz", CENTRES.T)))
