"""Each domain in a block has its own grade, and metal adds up."""

import numpy as np
import pytest

import lithofield as lf

BLOCK = lf.Block((10, 10, 10))
CENTRES = lf.Lattice((5, 5, 5), (55, 55, 35), (6, 6, 4))[:]
MODEL = "0.01 nugget + spherical(80)"
RANDOM = np.random.default_rng(0)


def reef_at(points):
    """Three metres from floor to roof, and rising to the east."""
    return np.abs(points[:, 2] - 8.05 - 0.4 * points[:, 0]) < 1.5


def parts_of_reef():
    offsets = lf.Block(BLOCK.size, (10, 2, 10)).offsets
    is_ore = reef_at((CENTRES[:, None] + offsets).reshape(-1, 3)).reshape(len(CENTRES), -1)
    parts = {}
    for name, own in {"Ore": is_ore, "Waste": ~is_ore}.items():
        parts[f"Proportion {name}"] = own.mean(axis=1)
        parts[f"Offset {name}"] = own @ offsets / own.sum(axis=1, keepdims=True).clip(min=1)
    return parts


PARTS = parts_of_reef()
POINTS = RANDOM.random((120, 3)) * [60, 60, 40]
POINTS[:50, 2] = 8 + 0.4 * POINTS[:50, 0] + RANDOM.uniform(-1.4, 1.4, 50)
DOMAINS = np.where(reef_at(POINTS), "ore", "waste")
SAMPLES = lf.Samples(POINTS, {"au": np.where(DOMAINS == "ore", 5, 0.1) * RANDOM.normal(1, 0.05, 120)})
ORE_TONNES = 60 * 60 * 3 * 2.7


def kriged(samples=SAMPLES, parts=PARTS, block=BLOCK, messages=None, **settings):
    kriging = lf.fit_kriging(samples, MODEL, domains=DOMAINS, **settings)
    return parts | kriging.evaluate(CENTRES, block=block, parts=parts, messages=messages)


def total(arrays, column="metal", **settings):
    report = lf.resource_report(CENTRES, BLOCK, arrays, **{"cutoffs": 0, **settings})
    return report[column][-1]


@pytest.mark.parametrize("transforms", [None, {"au": "log"}])
def test_a_thin_reef_keeps_its_metal(transforms):
    model = "0.0001 nugget + 0.002 spherical(80)"
    kriging = lf.fit_kriging(SAMPLES, model, transforms=transforms, domains=DOMAINS)
    blocks = PARTS | kriging.evaluate(CENTRES, block=BLOCK, parts=PARTS)
    of_each = {name: total(blocks, proportion=f"Proportion {name}") for name in ("Ore", "Waste")}
    assert of_each["Ore"] == pytest.approx(5 * ORE_TONNES, rel=0.02)
    assert total(blocks, proportion="Proportion Ore", cutoffs=1) == pytest.approx(of_each["Ore"])
    assert total(blocks, undiluted=True, cutoffs=1) == pytest.approx(of_each["Ore"])
    grade = "BackTransformed" if transforms else "Estimate"
    assert total(blocks, grade=f"{grade} in Ore") == pytest.approx(of_each["Ore"])
    assert total(blocks) == pytest.approx(sum(of_each.values())) == pytest.approx(2700 * blocks[grade].sum())
    assert total(blocks, "tonnes", cutoffs=1) == pytest.approx(2700 * (blocks[grade] >= 1).sum())


def test_a_part_is_estimated_where_it_lies():
    sloping = lf.Samples(POINTS, {"au": POINTS @ [1, 2, 3]})
    blocks = kriged(sloping, options=lf.KrigingOptions(method="universal"))
    expected = np.where(PARTS["Proportion Ore"] > 0, (CENTRES + PARTS["Offset Ore"]) @ [1, 2, 3], np.nan)
    np.testing.assert_allclose(blocks["Estimate in Ore"], expected)
    np.testing.assert_allclose(blocks["Estimate"], CENTRES @ [1, 2, 3])


def test_a_block_of_one_domain_is_kriged_as_any_block():
    plain = lf.fit_kriging(SAMPLES, MODEL, domains=DOMAINS).evaluate(CENTRES, None, ["waste"] * len(CENTRES), BLOCK)
    blocks, is_waste = kriged(), PARTS["Proportion Waste"] == 1
    for name, values in plain.items():
        np.testing.assert_allclose(blocks[name][is_waste], values[is_waste])


def test_sub_blocks_have_parts_of_their_own_size():
    sides = np.where(np.arange(len(CENTRES))[:, None] % 2, 10.0, [5.0, 5.0, 2.5])
    mixed, small = kriged(block=sides), kriged(block=(5, 5, 2.5))
    np.testing.assert_allclose(mixed["Variance in Ore"][::2], small["Variance in Ore"][::2])
    np.testing.assert_allclose(mixed["Variance in Ore"][1::2], kriged()["Variance in Ore"][1::2])


def test_each_part_has_its_own_density():
    densities = kriged(lf.Samples(POINTS, {"sg": np.where(DOMAINS == "ore", 4.0, 2.0)}))
    blocks = kriged() | {f"sg {name}": values for name, values in densities.items() if "Estimate" in name}
    assert total(blocks, "tonnes", density="sg Estimate") == pytest.approx(2 * 144_000 + 2 * 10_800)
    assert total(blocks, density="sg Estimate", proportion="Proportion Ore") == pytest.approx(10_800 * 4 * 5, rel=0.02)
    with pytest.warns(UserWarning, match="'sg Estimate' is not used"):
        total(blocks)


def test_a_unit_with_no_samples_has_no_tonnes():
    halves = {name: values / 2 for name, values in PARTS.items() if name.startswith("Proportion")}
    blocks = kriged(parts=halves | {"Proportion air": np.full(len(CENTRES), 0.5)})
    assert total(blocks, "volume") == pytest.approx(72_000)
    with pytest.raises(lf.InputError, match="gives no grade to 'air'"):
        total(blocks, proportion="Proportion air")


def test_a_lone_domain_with_no_proportion_takes_the_rest():
    with pytest.warns(UserWarning, match="taken to fill the rest"):
        blocks = kriged(parts={"Proportion Ore": PARTS["Proportion Ore"]})
    assert total(blocks) == pytest.approx(total(kriged()), rel=0.01)


def test_blocks_with_no_part_get_no_grade():
    none = np.zeros(len(CENTRES))
    assert np.isnan(kriged(parts={"Proportion Ore": none, "Proportion Waste": none})["Estimate"]).all()


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"Proportion Ore": 100 * PARTS["Proportion Ore"]}, "shares from 0 to 1"),
        (PARTS | {"Proportion Waste": np.ones(len(CENTRES))}, "fill 1..% of a block"),
        ({"Proportion Sand": PARTS["Proportion Ore"]}, "names a domain of the samples"),
        (PARTS | {"Offset Ore": np.zeros(3)}, "three lengths for each block"),
    ],
)
def test_bad_parts_are_refused(parts, words):
    with pytest.raises(lf.InputError, match=words):
        kriged(parts=parts)


def test_simulated_parts_keep_their_metal():
    options, block = lf.SimulationOptions(bands=30), lf.Block(BLOCK.size, (2, 2, 2))
    simulation = lf.simulate(CENTRES, SAMPLES, "spherical(10)", options, block=block, domains=DOMAINS, parts=PARTS)
    blocks = PARTS | simulation.arrays(simulation(0))
    assert total(blocks, proportion="Proportion Ore", cutoffs=1) == pytest.approx(5 * ORE_TONNES, rel=0.02)
    assert total(blocks) == pytest.approx(2700 * blocks["Value"].sum())
    summary = simulation.summary(range(2), cutoff=4)
    np.testing.assert_allclose(
        summary["Mean in Ore"], (simulation(1).by_domain["Ore"][:, 0] + blocks["Value in Ore"]) / 2
    )
    assert np.nanmin(summary["Probability in Ore"]) == 1 > summary["Probability"].max()
