"""Beds laid flat, against shapes whose lengths are known."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

import lithofield as lf
from folded_grades import FoldedGrades

CUBE = lf.Lattice((-100, -100, -100), (100, 100, 100), (21, 21, 21))
POINTS = np.random.default_rng(0).uniform(-90, 90, (200, 3))


def layering_of(field, lattice=CUBE):
    values = field(lattice[:]).reshape(*lattice.shape, 1)
    return lf.Layering(lf.RegularGrid("beds", lattice.origin, np.diag(lattice.spacing), values))


def test_flat_beds_keep_the_map_and_the_heights_even_beyond_the_grid():
    moves = layering_of(lambda p: 7 * p[:, 2]).unfold(2 * POINTS) - 2 * POINTS
    assert np.allclose(moves, [0, 0, moves[0, 2]], atol=1e-6)


@pytest.mark.parametrize("pole", [(1, 2, 3), (1, 0, 0), (0.2, 0.1, -1)])
def test_tilted_upright_and_overturned_beds_are_only_turned(pole):
    assert np.allclose(pdist(layering_of(lambda p: p @ pole).unfold(POINTS)), pdist(POINTS), atol=1e-5)


@pytest.mark.parametrize("angles", [(0, 0, 0), (30, 20, 70)], ids=["upright", "plunging and lying"])
def test_an_isoclinal_fold_is_unrolled_to_its_true_length(angles):
    turn = Rotation.from_euler("zxy", angles, degrees=True).as_matrix()

    def from_the_core(points):
        x, _, z = (points @ turn).T
        return np.hypot(x, z.clip(min=0))

    # Up one limb, round the hinge, and down the other.
    arc = np.linspace(0, np.pi, 12)
    bed = np.vstack([[40, 0, -50], 40 * np.column_stack([np.cos(arc), 0 * arc, np.sin(arc)]), [-40, 0, -50]])
    flat = layering_of(from_the_core).unfold(bed @ turn.T)
    assert np.linalg.norm(flat[0] - flat[-1]) == pytest.approx(100 + 40 * np.pi, rel=0.1)
    assert np.ptp(flat[:, 2]) < 1


def test_a_section_is_unfolded_in_its_own_plane():
    section = lf.Lattice((0, 5, -100), (200, 5, 100), (81, 1, 41))
    x = np.linspace(10, 190, 400)
    bed = np.column_stack([x, 0 * x + 5, 20 * np.sin(x / 20)])
    flat = layering_of(lambda p: p[:, 2] - 20 * np.sin(p[:, 0] / 20), section).unfold(bed)
    assert flat[-1, 0] - flat[0, 0] == pytest.approx(np.linalg.norm(np.diff(bed, axis=0), axis=1).sum(), rel=0.03)
    assert not flat[:, 1].any()


def test_a_bed_keeps_its_height_right_up_to_a_fault():
    world = FoldedGrades(throw=60)
    points = np.random.default_rng(0).uniform((490, 0, -300), (550, 1000, -100), (500, 3))
    heights = world.true_layering(lf.Lattice((0, 0, -400), (1000, 1000, 0), (40, 20, 10))).unfold(points)[:, 2]
    line = np.polyfit(heights, world.height(points), 1)
    # The cells are 25 m wide, and a point on the wrong side would be 60 m out.
    assert np.abs(np.polyval(line, heights) - world.height(points)).max() < 4


def test_each_series_of_a_model_has_its_own_beds():
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 12))
    surfaces = {"cover": 0 * x, "upper": 0.3 * x - 350, "lower": 0.3 * x - 450}
    picks = {"x": np.tile(x, 3), "y": np.tile(y, 3), "z": np.concatenate(list(surfaces.values()))}
    data = lf.io.read_structural_data(picks | {"surface": np.repeat(list(surfaces), 12)})[0]
    column = [lf.ColumnRow("cover", "young"), lf.ColumnRow("upper", "old"), lf.ColumnRow("lower", "old")]
    layering = lf.fit_model(data, column=column).layering(lf.Lattice((0, 0, -500), (1000, 1000, 100), (16, 16, 16)))
    # Both lines come within a small part of a cell of the unconformity.
    cover = layering.unfold(np.column_stack([x, y, 0 * x + 2]))[:, 2]
    old = layering.unfold(np.column_stack([x, y, 0.3 * (x - x.max()) - 2]))[:, 2]
    assert max(np.ptp(cover), np.ptp(old)) < 0.1
    assert cover.min() > old.max()


def test_a_closed_body_is_warned_of():
    samples = lf.Samples(POINTS, {"grade": POINTS[:, 0]})
    options = lf.KrigingOptions(layering=layering_of(lambda p: np.linalg.norm(p, axis=1)))
    said = lf.fit_kriging(samples, lf.parse_model("spherical(50, across=5)"), options).messages
    assert any("cannot be laid flat" in text for text in said)


@pytest.mark.parametrize(
    ("field", "cause"), [(lambda p: 0 * p[:, 0], "the same everywhere"), (lambda p: np.nan * p[:, 0], "missing values")]
)
def test_a_field_with_no_beds_is_refused(field, cause):
    with pytest.raises(lf.InputError, match=cause):
        layering_of(field).unfold(POINTS)


def faulted_or_veined(surfaces, column):
    """Each surface is an array of points."""
    x, y, z = np.vstack(list(surfaces.values())).T
    names = np.repeat(list(surfaces), [len(each) for each in surfaces.values()])
    data = lf.io.read_structural_data({"x": x, "y": y, "z": z, "surface": names})[0]
    return lf.fit_model(data, column=column).layering(lf.Lattice((0, 0, -200), (1000, 1000, 200), (12, 8, 12)))


WALL = np.array([[470.0, y, z] for y in (0, 500, 1000) for z in (-150, 0, 150)])


def level(height, throw=0):
    return np.array([[x, y, height - throw * (x > 470)] for x in (50, 300, 650, 950) for y in (50, 500, 950)], float)


def test_a_vein_between_the_nodes_has_its_own_beds():
    surfaces = {"vein": np.vstack([WALL, WALL + np.array([30, 0, 0])]), "a": level(50), "b": level(-50)}
    column = [lf.ColumnRow("vein", "vein", "vein"), lf.ColumnRow("a", "host"), lf.ColumnRow("b", "host")]
    points = np.random.default_rng(0).uniform((472, 50, -140), (498, 950, 140), (50, 3))
    heights = faulted_or_veined(surfaces, column).unfold(points)[:, 2]
    assert abs(np.corrcoef(heights, points[:, 0])[0, 1]) > 0.99


def test_a_faulted_unconformity_is_followed_up_to_the_fault():
    surfaces = {"fault": WALL, "cover": level(100, 40), "a": level(30, 40), "b": level(-50, 40)}
    column = [lf.ColumnRow("fault", relation="fault"), lf.ColumnRow("cover", "cover")]
    column += [lf.ColumnRow("a", "old"), lf.ColumnRow("b", "old")]
    bed = [[x, 500, 120 - 40 * (x > 470)] for x in (400, 465, 475, 490, 600)]
    assert np.ptp(faulted_or_veined(surfaces, column).unfold(bed)[:, 2]) < 1
    with pytest.raises(lf.InputError, match="no beds"):
        faulted_or_veined({"fault": WALL}, column[:1])
