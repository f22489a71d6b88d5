"""Drill spacing, and the classes that it and the slope of regression give."""

import numpy as np
import pytest

import lithofield as lf

RANDOM = np.random.default_rng(0)
MODEL = "0.2 nugget + spherical(150)"
BLOCK = lf.Block((10, 10, 10), (2, 2, 2))
CLASSES = {"Measured": (25, 0.8), "Indicated": (50, 0.5), "Inferred": (100, 0)}


def drilled(places, origin=0.0, named=True):
    depths = np.arange(0, 41, 8)
    points = np.column_stack([places.repeat(len(depths), axis=0), np.tile(depths, len(places))]) + origin
    holes = np.arange(len(places)).repeat(len(depths)).astype(str) if named else ""
    return lf.Samples(lf.Sites(points, hole=holes), {"au": RANDOM.random(len(points))})


def square(spacing, count=5):
    return spacing * np.mgrid[:count, :count].reshape(2, -1).T


@pytest.mark.parametrize(("spacing", "degrees", "origin"), [(25, 0, 0), (60, 33, [512345.6, 7012345.6, 900])])
def test_a_square_pattern_has_its_side_as_the_spacing(spacing, degrees, origin):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cos, sin], [-sin, cos]])
    targets = np.column_stack([RANDOM.uniform(0, 4 * spacing, (200, 2)) @ turn, RANDOM.uniform(0, 40, 200)]) + origin
    kriging = lf.fit_kriging(drilled(square(spacing) @ turn, origin), MODEL)
    found = kriging.evaluate(targets, classes={"Measured": (spacing, 0)})
    np.testing.assert_allclose(found["DrillSpacing"], spacing, rtol=1e-5)
    assert set(found["Class"]) == {"Measured"}


def test_a_block_has_the_first_class_whose_limits_it_meets():
    samples = drilled(np.vstack([square(25), square(50, 4) + np.array([125, 0])]))
    targets = lf.Lattice((0, 50, 20), (450, 50, 20), (46, 1, 1))
    found = lf.fit_kriging(samples, MODEL).evaluate(targets, block=BLOCK, classes=CLASSES)
    for spacing, slope, name in zip(found["DrillSpacing"], found["SlopeOfRegression"], found["Class"]):
        met = [
            each for each, (most, least) in CLASSES.items() if spacing <= most + 1e-6 and (slope >= least or not least)
        ]
        assert name == [*met, "Unclassified"][0]
    assert list(dict.fromkeys(found["Class"])) == [*CLASSES, "Unclassified"]
    strict = lf.fit_kriging(samples, MODEL).evaluate(targets, block=BLOCK, classes={"Good": (0, 0.9)})
    assert ((strict["Class"] == "Good") == (strict["SlopeOfRegression"] >= 0.9)).all()


def test_a_domain_is_judged_by_its_own_holes():
    samples = drilled(square(25))
    domains = np.where((samples.points[:, :2] % 50 == 0).all(axis=1), "ore", "waste")
    found = lf.fit_kriging(samples, MODEL, domains=domains).evaluate([[30, 40, 9]], None, ["ore"], diagnostics=True)
    assert found["DrillSpacing"] == pytest.approx([50])


def test_two_holes_have_no_spacing():
    found = lf.fit_kriging(drilled(square(25)[:2]), MODEL).evaluate([[0, 5, 5]], classes=CLASSES)
    assert np.isnan(found["DrillSpacing"]).all() and found["Class"].tolist() == ["Unclassified"]


@pytest.mark.parametrize(
    ("named", "classes", "words"),
    [(False, CLASSES, "Set Hole Array"), (True, {"Inferred": (100, 0), "Measured": (25, 0.8)}, "the best first")],
)
def test_doubtful_classes_are_warned_of(named, classes, words):
    with pytest.warns(UserWarning, match=words):
        lf.fit_kriging(drilled(square(25, 2), named=named), MODEL).evaluate([[5, 5, 5]], classes=classes)


@pytest.mark.parametrize(
    ("method", "classes", "words"),
    [
        ("ordinary", {"Measured": (0.8, 25)}, "'Measured' has 0.8 and 25"),
        ("ordinary", {"Measured": 25}, "needs a name"),
        ("ordinary", [("A", 25, 0), ("a", 50, 0)], "different names"),
        ("inverse distance", CLASSES, "no slope of regression"),
    ],
)
def test_bad_classes_are_refused(method, classes, words):
    kriging = lf.fit_kriging(drilled(square(25, 2)), MODEL, lf.KrigingOptions(method=method))
    with pytest.raises(lf.InputError, match=words):
        kriging.evaluate([[5, 5, 5]], classes=classes)
