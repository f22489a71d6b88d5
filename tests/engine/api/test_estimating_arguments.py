"""What a script may give for kriging, simulation and tonnes."""

import numpy as np
import pytest

import lithofield as lf

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SAMPLES = lf.Samples([[0, 0], [10, 20], [90, 0], [100, 20]], {"cu": [1.0, 1.0, 9.0, 9.0]})
DOMAINS = ["ox", "ox", "fresh", "fresh"]
MODEL = lf.parse_model("spherical(50)")
GRID = lf.Lattice((5, 5, 0), (95, 15, 0), (5, 2, 1))
TARGETS = [[40, 10], [60, 10]]
FITS = {
    "kriging": lambda transforms: lf.fit_kriging(SAMPLES, MODEL, transforms=transforms).estimate(SAMPLES.points).values,
    "simulation": lambda transforms: lf.simulate(SAMPLES.points, SAMPLES, MODEL, transforms=transforms)(0).values,
}


@pytest.mark.parametrize("fit", FITS)
def test_a_transform_finds_its_variable_in_any_case(fit):
    assert FITS[fit]({"Cu": lf.Transform(cap=2)}).max() == pytest.approx(2)
    with pytest.warns(UserWarning, match="'copper' is not used"):
        assert FITS[fit]({"copper": lf.Transform(cap=2)}).max() == pytest.approx(9)


def test_so_does_that_of_a_variogram():
    options = lf.VariogramOptions(lags=8, fit_anisotropy=False)
    assert lf.compute_variogram(lf.examples.samples(), options, {"Copper": "log"}).transforms["copper"].kind == "log"


def test_domains_are_matched_in_any_case_and_blanks_are_left_out():
    kriging = lf.fit_kriging(SAMPLES, MODEL, domains=DOMAINS)
    assert kriging.evaluate(TARGETS, domains=["Fresh ", "OX"])["Estimate"] == pytest.approx([9, 1])
    assert np.isnan(kriging.estimate(TARGETS, domains=["", ""]).values).all()


@pytest.mark.parametrize(
    "call",
    [
        lambda: lf.fit_kriging(SAMPLES, MODEL, domains=DOMAINS).evaluate(TARGETS, domains=[0, 1]),
        lambda: lf.fit_kriging(SAMPLES, MODEL, domains=DOMAINS).estimate(TARGETS, domains=["ox", "frsh"]),
        lambda: lf.fit_kriging(SAMPLES, MODEL).evaluate(TARGETS, domains=["ox", "fresh"]),
        lambda: lf.simulate(TARGETS, SAMPLES, MODEL, None, {"cu": "none"}, domains=DOMAINS, target_domains=[0, 1]),
    ],
)
def test_a_domain_with_no_samples_is_a_warning(call):
    with pytest.warns(UserWarning, match="no sample is in the domains"):
        call()


def test_an_unused_drift_is_a_warning():
    with pytest.warns(UserWarning, match="`external` is not used") as caught:
        lf.fit_kriging(SAMPLES, MODEL, external=[1, 2, 3, 4])
    assert caught[0].filename == __file__


def test_plainer_forms_serve():
    plain = lf.fit_kriging(SAMPLES, "spherical(50)", transforms={"cu": "log"}).estimate(GRID, block=(10, 10, 0))
    kriging = lf.fit_kriging(SAMPLES, MODEL, transforms={"cu": lf.Transform("log")})
    assert plain.values == pytest.approx(kriging.estimate(GRID[:], block=lf.Block((10, 10, 0))).values)
    simulation = lf.simulate(GRID, model=MODEL)
    assert simulation.summary(3)["Mean"] == pytest.approx(simulation.summary(range(3))["Mean"])


def test_a_column_of_values_is_of_blocks():
    values = np.array([[1.0], [2.0], [3.0]])
    assert lf.grade_tonnage(values, 10, 1, 2)["tonnes"].tolist() == [20]
    assert lf.grade_tonnage([values, values + 1], 10, 1, [2])["tonnes"].tolist() == [25]
    with pytest.warns(UserWarning, match="3 realizations of 2 blocks"):
        lf.grade_tonnage(np.hstack([values, values]), 10)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lf.grade_tonnage([1, 2], np.prod(lf.Block.between(GRID).size)), "no volume"),
        (lambda: lf.grade_tonnage({"Estimate": [1, 2]}, 1), "`grades`"),
        (lambda: lf.fit_kriging(SAMPLES, lf.Variogram((), MODEL, {}, (), None)), "`model`"),
        (lambda: lf.fit_kriging(SAMPLES, MODEL, transforms=lf.Transform("log")), "`transforms`"),
        (lambda: lf.fit_kriging("samples.csv"), "`samples`"),
        (lambda: lf.fit_kriging(SAMPLES, MODEL).evaluate(GRID, block=10), "`block`"),
        (lambda: lf.Samples(TARGETS, np.ones(2)), "`values`"),
    ],
)
def test_what_cannot_be_used_is_named(call, words):
    with pytest.raises(lf.InputError, match=words):
        call()
