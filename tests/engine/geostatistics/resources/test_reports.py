"""Tonnes by domain and class, and within solids."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import lithofield as lf
from lithofield.host import joined, turned

BLOCK = lf.Block((10, 10, 10))
CENTRES = lf.Lattice((5, 5, 5), (55, 55, 35), (6, 6, 4))[:]
RANDOM = np.random.default_rng(0)
ONES = {"au": np.ones(len(CENTRES))}


def hull(points, name=""):
    """With its faces turned outward."""
    found = ConvexHull(points)
    a, b, c = found.points[found.simplices].transpose(1, 0, 2)
    is_outward = (np.cross(b - a, c - a) * found.equations[:, :3]).sum(axis=1) > 0
    return lf.Mesh(found.points, np.where(is_outward[:, None], found.simplices, found.simplices[:, ::-1]), name)


def box(low, high, name=""):
    return hull(np.where(np.indices((2, 2, 2)).reshape(3, -1).T, high, low), name)


def volumes(solids, arrays=ONES, centres=CENTRES, block=BLOCK, **settings):
    return lf.resource_report(centres, block, arrays, solids=solids, cutoffs=0, **settings)["volume"]


def test_rows_are_direct_sums():
    count = len(CENTRES)
    blocks = {"au": RANDOM.random(count), "sg": RANDOM.uniform(2, 4, count), "zone": RANDOM.integers(1, 3, count)}
    blocks["Class"] = RANDOM.choice(["Inferred", "Measured", "Indicated", ""], count)
    report = lf.resource_report(CENTRES, BLOCK, blocks, density="sg", cutoffs=[0.5, 0.2])
    assert report["class"][:10:2].tolist() == ["Measured", "Indicated", "Inferred", "Unclassified", "Total"]
    assert len(report["metal"]) == 3 * 5 * 2
    for domain, kind, cutoff, metal in zip(*(report[name] for name in ("domain", "class", "cutoff", "metal"))):
        is_in = (blocks["au"] >= cutoff) & ((blocks["zone"].astype(str) == domain) | (domain == "Total"))
        is_in &= (blocks["Class"] == kind.replace("Unclassified", "")) | (kind == "Total")
        assert metal == pytest.approx(1000 * (blocks["sg"] * blocks["au"])[is_in].sum())


@pytest.mark.parametrize(("rotation", "origin"), [(0, 0), (30, np.array([512345.6, 7012345.6, 900]))])
def test_cut_blocks_count_by_their_share(rotation, origin):
    def moved(points):
        return turned(points, rotation, np.zeros(3)) + origin

    lump = hull(RANDOM.random((30, 3)) * [60, 60, 40])
    blocks = {"centres": moved(CENTRES), "block": replace(BLOCK, rotation=rotation)}
    for solid in (lump, box((12, 3, 4), (14.1, 57, 33)), box((10, 10, 10), (30, 30, 30))):
        assert volumes(replace(solid, points=moved(solid.points)), **blocks) == pytest.approx([solid.volume], rel=0.01)


def test_each_block_has_its_own_share():
    grades = {"au": CENTRES @ [1, 2, 3]}
    report = lf.resource_report(CENTRES, BLOCK, grades, solids=box((0, 0, 7), (10, 10, 14)), cutoffs=0, density=1)
    assert report["metal"] == pytest.approx([300 * 30 + 400 * 60])


def test_sub_blocks_count_by_their_own_sides():
    centres, sides = [[5, 5, 5], [12.5, 5, 2], [12.5, 5, 7]], [[10, 10, 10], [5, 10, 4], [5, 10, 6]]
    assert volumes(box((-5, -5, 1), (99, 99, 5)), {"au": [1, 1, 1]}, centres, sides) == pytest.approx([600])


def test_it_does_not_matter_how_the_faces_are_kept():
    solid = box((5, 5, 5), (25, 30, 35))
    some_flipped = np.where(np.arange(12)[:, None] % 3, solid.cells, solid.cells[:, ::-1])
    loose = lf.Mesh(solid.points[solid.cells].reshape(-1, 3), np.arange(36).reshape(-1, 3))
    inward = replace(solid, cells=solid.cells[:, ::-1])
    for each in (replace(solid, cells=some_flipped), loose, inward, joined([solid, solid])):
        assert volumes(each) == pytest.approx([15_000])


def test_a_cavity_is_outside_and_an_overlap_counts_once():
    outer, inner = box((0, 0, 0), (40, 40, 40)), box((10, 10, 10), (20, 20, 20))
    assert volumes(joined([outer, replace(inner, cells=inner.cells[:, ::-1])])) == pytest.approx([63_000])
    assert volumes(joined([outer, box((30, 5, 5), (50, 15, 15))])) == pytest.approx([65_000])


def test_several_solids_have_their_own_rows():
    west, east = box((0, 0, 0), (25, 10, 10), "West"), box((25, 0, 0), (60, 10, 10), "East")
    assert volumes([west, east], messages=(said := lf.Messages())) == pytest.approx([2500, 3500, 6000])
    assert not said.doubts()
    with pytest.warns(UserWarning, match="overlap"):
        assert volumes([west, box((0, 0, 0), (15, 10, 10))]) == pytest.approx([2500, 1500, 2500])


def test_the_solid_of_a_unit_holds_only_that_unit():
    ore = np.where(CENTRES[:, 2] == 15, 0.3, 0.0)
    blocks = {"Proportion Ore": ore, "Proportion Waste": 1 - ore, "Estimate": 5 * ore}
    blocks |= {"Estimate in Ore": np.where(ore, 5, np.nan), "Estimate in Waste": 0 * ore}
    reef = box((0, 0, 12), (60, 60, 15), "Ore")
    for proportion in ("None", "Proportion Ore"):
        report = lf.resource_report(CENTRES, BLOCK, blocks, solids=reef, cutoffs=4, density=1, proportion=proportion)
        assert report["metal"][-1] == pytest.approx(5 * reef.volume)
    with pytest.warns(UserWarning, match="both a solid and a domain cut"):
        volumes(replace(reef, name="Stope"), blocks)


@pytest.mark.parametrize(
    ("solid", "words"),
    [
        (box((0, 0, 0), (9, 9, 9), "Pit").take(np.arange(12) > 0), "'Pit' is open along 3 edges"),
        (box((100, 0, 0), (109, 9, 9)), "same coordinates"),
        (lf.Mesh(CENTRES, np.array([[0, 1]])), "not lines or points"),
    ],
)
def test_bad_solids_are_refused(solid, words):
    with pytest.raises(lf.InputError, match=words):
        volumes(solid, messages=lf.Messages())


@pytest.mark.parametrize("names", [("Fe Estimate", "Al Estimate"), ("Estimate", "Value"), ("au", "Net Value")])
def test_one_of_several_grades_is_not_taken_in_silence(names):
    blocks = {name: ONES["au"] * number for number, name in enumerate(names, 1)}
    with pytest.warns(UserWarning, match=f"'{names[0]}', '{names[1]}'. The first is used"):
        assert lf.resource_report(CENTRES, BLOCK, blocks, cutoffs=0)["grade"] == pytest.approx([1])
