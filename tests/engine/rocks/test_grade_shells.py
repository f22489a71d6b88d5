"""Shells around ore: their volumes, their ends, and what they hold."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial import cKDTree

import lithofield as lf
from shared_data import shared
from shells import assert_watertight
from unordered_worlds import OreWorld

LEVEL = lf.BodyOptions(ratios=(8, 8, 1))


def pattern(grades, step=1.0, depth=40):
    """Holes 25 apart on a square of 5 by 5. `grades` takes x, y and z."""
    x, y, z = np.mgrid[0:101:25, 0:101:25, -step / 2 : -depth : -step].reshape(3, -1)
    return lf.Samples(np.column_stack([x, y, z]), {"au": grades(x, y, z)})


@cache
def reef():
    """It is 2 thick, rich, and found by every hole."""
    return lf.fit_grade_shell(pattern(lambda x, y, z: np.where(np.abs(z + 20) < 1, 10.0, 0.1)), 1.0, LEVEL)


def test_a_thin_reef_keeps_its_width_and_ends_within_a_spacing_of_the_holes():
    (shell,) = reef().shells(40)
    assert_watertight(shell)
    assert reef().holds([[37, 62, -19.1], [37, 62, -18.9]])[0].tolist() == [True, False]
    assert 125**2 * 2 * 0.85 < shell.volume < 140**2 * 2
    assert -25 < shell.points[:, :2].min() < -12
    table = reef().summary([shell])
    assert [table[name][0] for name in ("samples", "grade", "held", "metal_held", "dilution")] == [50, 10, 1, 1, 0]


def test_bounds_cut_a_shell_and_leave_it_closed():
    (shell,) = reef().shells(40, bounds=(0, 100, 0, 50, -99, 99))
    assert_watertight(shell)
    assert shell.volume == pytest.approx(100 * 50 * 2, rel=0.06)


def test_a_given_reach_is_how_far_the_ore_goes():
    samples = pattern(lambda x, y, z: np.where(np.abs(z + 20) < 5, 2.0, 0.1), step=2.0)
    ore = lf.fit_grade_shell(samples, 1.0, lf.BodyOptions(ratios=(8, 8, 1), reach=7))
    assert ore.holds([[50, -6.9, -20], [50, -7.1, -20]])[0].tolist() == [True, False]


def test_short_waste_is_carried_and_a_lone_high_sample_is_not():
    def grades(x, y, z):
        is_ore = (np.abs(z + 20) < 5) & (z != -20.5)
        return np.where(is_ore, 2.0, np.where((z == -5.5) & (x == 50), 1.5, 0.1))

    ore = lf.fit_grade_shell(pattern(grades), 1.0, LEVEL)
    table = ore.summary(ore.shells(40))
    assert table["dilution"][0] == pytest.approx(1 / 10)
    assert table["held"][0] == pytest.approx(225 / 230)
    assert table["metal_held"][0] == pytest.approx(450 / 457.5)


@pytest.mark.slow
def test_a_ragged_dipping_lens_has_its_volume_and_its_shells_nest():
    world = OreWorld(1)
    collars, intervals = world.tables()
    holes = lf.io.read_drillholes(collars, intervals=intervals, messages=lf.Messages())
    ore = lf.fit_grade_shell(lf.io.read_samples(holes, "cu"), [1.2, 0.5])
    points, each = world.probes()
    truth, (outer, inner) = world.grades(points) >= 0.5, ore.holds(points)
    assert (outer & truth).sum() / (outer | truth).sum() > 0.74
    assert inner.any()
    assert outer[inner].all()
    assert ore.shells(40)[0].volume == pytest.approx(truth.sum() * each, rel=0.15)


@pytest.mark.slow
def test_a_thin_steep_vein_on_a_perfect_pattern_is_one_sheet_and_not_a_rod_for_each_row():
    x, y, along = np.mgrid[110:300:40, 0:201:40, 0.5:280:1].reshape(3, -1)
    points = np.column_stack([x, y, 0 * x]) - np.outer(along, [np.cos(np.radians(55)), 0, np.sin(np.radians(55))])
    across = np.array([np.sin(np.radians(70)), 0, np.cos(np.radians(70))])
    samples = lf.Samples(points, {"au": np.where(np.abs((points - [100, 0, -100]) @ across) < 1.5, 8.0, 0.05)})
    down_the_dip = np.array([100, 100, -100]) + np.outer(np.arange(-40, 41), [across[2], 0, -across[0]])
    assert lf.fit_grade_shell(samples, 1.0).holds(down_the_dip).all()


def test_twinning_every_hole_does_not_shrink_the_shell():
    once = pattern(lambda x, y, z: np.where(np.abs(z + 20) < 1, 10.0, 0.1))
    twice = lf.Samples(
        np.vstack([once.points, once.points + np.array([2, 0, 0])]), {"au": np.tile(once.values["au"], 2)}
    )
    volumes = [ore.shells(30)[0].volume for ore in (reef(), lf.fit_grade_shell(twice, 1.0, LEVEL))]
    assert 1 < volumes[1] / volumes[0] < 1.4


def test_zeros_to_the_ends_make_waste_of_all_that_was_not_assayed():
    collars = {"hole": ["A", "B"], "x": [0, 50], "y": [0, 0], "z": [0, 0], "max_depth": [20, 10]}
    holes = lf.io.read_drillholes(collars, intervals={"hole": ["A"], "from": [8], "to": [10], "au": [5]})
    samples = holes.composites(2, unassayed_as_zero=True, zeros_to_ends=True, messages=lf.Messages())
    assert samples["au"].tolist() == [0] * 4 + [5] + [0] * 10


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"cutoff": 99}, "no sample reaches 99"),
        ({"cutoff": 0}, "all the samples are ore"),
        ({"cutoff": np.nan}, "Cutoff must be"),
        ({"cutoff": 1, "minimum_thickness": 30}, "carries the Minimum Thickness"),
        ({"cutoff": 1, "probability": 1}, "Probability must be"),
    ],
)
def test_a_shell_that_cannot_be_made_is_refused(settings, cause):
    with pytest.raises(lf.InputError, match=cause):
        lf.fit_grade_shell(pattern(lambda x, y, z: np.where(np.abs(z + 20) < 1, 10.0, 0.1)), **settings)


@pytest.mark.real_data
@pytest.mark.slow
def test_the_shell_does_not_balloon_in_any_box():
    samples = lf.io.read_samples(shared("cases/ore/shell_balloons/samples.csv"))
    ore = lf.fit_grade_shell(samples, 0.5)
    for bounds in (None, (-2000, 2000, -2000, 2000, -2000, 2000)):
        (shell,) = ore.shells(32, bounds)
        assert_watertight(shell)
        assert shell.volume == pytest.approx(4.0e6, rel=0.2)
        assert cKDTree(samples.points).query(shell.points)[0].max() < 70
