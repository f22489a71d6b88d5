"""What goes wrong in a resource estimate, though the kriging matches the textbook."""

import warnings

import numpy as np
import pytest

import lithofield as lf
from lithofield_vtk import pyvista as functions
from shared_data import columns, shared, stacked

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def case(name, file="samples"):
    return shared(f"cases/estimates/{name}/{file}.csv")


def table_of(name):
    rows = columns(case(name).relative_to(shared("")))
    return {each: rows[each] for each in rows.dtype.names}


def said(dataset):
    return "\n".join(dataset.field_data["Messages"])


@pytest.mark.real_data
@pytest.mark.parametrize("settings", [{}, {"neighborhood": "nearest", "neighbors": 6}, {"method": "universal"}])
def test_lognormal_kriging_is_unbiased(settings):
    """The back-transform is c exp(w'y), whose mean is c exp(w'Cw / 2). That of the truth is exp(1 / 2)."""
    model = lf.parse_model("0.1 nugget + 0.9 exponential(100)")
    points, targets = (
        stacked(columns(f"cases/estimates/lognormal_ordinary/{f}.csv"), "x y z") for f in ("samples", "targets")
    )

    def kriged(logs):
        samples = lf.Samples(lf.Sites(points), {"v": np.exp(logs)})
        return lf.fit_kriging(samples, model, lf.KrigingOptions(**settings), {"v": lf.Transform("log")}).estimate(
            targets
        )

    weights = np.array([kriged(unit).values[:, 0] for unit in np.eye(len(points))])
    covariances = 1 - model.gamma((points[:, None] - points).reshape(-1, 3)).reshape(len(points), -1)
    means = kriged(np.zeros(len(points))).back_transformed * np.exp(
        np.einsum("it,ij,jt->t", weights, covariances, weights) / 2
    )
    assert means == pytest.approx(np.exp(0.5))


def test_normal_scores_come_back_unbiased_far_from_the_samples():
    random = np.random.default_rng(0)
    samples = {
        "x": random.uniform(0, 5000, 1200),
        "y": random.uniform(0, 5000, 1200),
        "v": np.exp(random.normal(size=1200)),
    }
    nearest = {"neighborhood": "Nearest", "neighbors": 3}
    grid = functions.kriging(samples, model_text="spherical(5)", transform="Normal Score", **nearest).grid
    assert grid["BackTransformed"].mean() == pytest.approx(samples["v"].mean(), rel=0.06)


@pytest.mark.real_data
def test_a_spike_of_zeros_keeps_its_share():
    drawn = np.array(
        [functions.simulation(case("zero_spike"), resolution=40, seed=seed, bands=200)["Value"] for seed in range(6)]
    )
    assert (drawn == 0).mean() == pytest.approx(0.6, abs=0.04)
    assert drawn.mean() == pytest.approx(1.11, rel=0.1)


@pytest.mark.real_data
def test_tied_samples_are_honoured():
    samples = table_of("zero_spike")
    drawn = functions.simulation(samples, locations={"x": samples["x"], "y": samples["y"]}, bands=50)
    np.testing.assert_allclose(drawn["Value"], samples["v"], atol=1e-5)


@pytest.mark.real_data
@pytest.mark.parametrize("shape", ["matern", "cubic", "p8", "cauchy"])
def test_smooth_models_do_not_explode(shape):
    with pytest.warns(UserWarning, match="close samples differ"):
        estimates = functions.kriging(case("near_duplicates"), model_text=f"1 {shape}(100)").grid["Estimate"]
    assert 2.5 < estimates.min() < estimates.max() < 7.5


def test_a_smooth_model_of_smooth_data_is_left_alone():
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 100))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        grid = functions.kriging({"x": x, "y": y, "v": 2 + np.sin(x / 30) + y / 50}, model_text="matern(100)").grid
    assert "nugget" not in grid.field_data["ModelText"][0]


@pytest.mark.real_data
@pytest.mark.parametrize("from_variogram", [False, True])
def test_each_domain_has_its_own_model(from_variogram):
    samples = case("domains_one_model")
    settings = {"domain_array": "zone"}
    if from_variogram:
        settings = {"model": functions.variogram(samples, **settings).model}
    validation = functions.kriging(samples, **settings).validation
    for zone in set(validation["Domain"]):
        assert 0.7 < np.mean(validation["StandardizedError"][validation["Domain"] == zone] ** 2) < 1.4


def zoned():
    random = np.random.default_rng(1)
    x, y = random.uniform(0, 100, (2, 300))
    zone = np.where(x < 3, "dyke", np.where(x < 50, "ore", "waste"))
    scale = np.where(zone == "ore", 5, 0.1)
    return {"x": x, "y": y, "cu": scale * np.exp(np.sin(y / 12) + random.normal(0, 0.3, 300)), "zone": zone}


def test_the_model_table_carries_each_domains_cap_and_transform():
    samples = zoned()
    variogram = functions.variogram(
        samples, domain_array="zone", domain_caps={"ore": 9}, domain_transforms={"waste": "Log"}
    )
    assert set(variogram.model["domain"]) == set(variogram.bins["domain"]) == {"ore", "waste"}
    grid = functions.kriging(samples, variogram.model, locations=samples).grid
    is_ore, is_waste = samples["zone"] == "ore", samples["zone"] == "waste"
    np.testing.assert_allclose(
        grid["BackTransformed"], np.where(is_ore, samples["cu"].clip(max=9), samples["cu"]), rtol=1e-6
    )
    np.testing.assert_allclose(grid["Estimate"][is_waste], np.log(samples["cu"][is_waste]), rtol=1e-6)
    assert list(grid.field_data["ModelDomains"]) == ["dyke", "ore", "waste"]


@pytest.mark.parametrize("settings", [{}, {"method": "Spectral", "model_text": "spherical(20)"}, {"block_model": True}])
def test_each_domain_is_simulated_with_its_own_histogram(settings):
    samples = zoned()
    grid = functions.simulation(
        samples, domain_array="zone", domain_caps={"ore": 9}, resolution=30, bands=50, **settings
    )
    x = (grid.cell_centers() if "block_model" in settings else grid).points[:, 0]
    ore, waste = grid["Value"][(x > 15) & (x < 40)], grid["Value"][x > 65]
    assert waste.max() <= samples["cu"][samples["zone"] == "waste"].max()
    assert samples["cu"][samples["zone"] == "ore"].min() <= ore.min() < ore.max() <= 9 + 1e-9


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"domain_caps": {"ore": 9}}, "Set Domain Array"),
        ({"domain_array": "zone", "domain_caps": {"Ore zone": 9}}, "no sample is in"),
        ({"domain_array": "zone", "domain_caps": {"ore": "high"}}, "Give a number"),
        ({"domain_array": "zone", "domain_transforms": {"ore": "sqrt"}}, "that of 'ore' is 'sqrt'"),
        ({"domain_array": "zone", "domain_models": {"ore": "round(3)"}}, "In the domain 'ore'"),
        ({"domain_array": "cu"}, "300 domains"),
    ],
)
@pytest.mark.parametrize("function", [functions.variogram, functions.kriging, functions.simulation])
def test_bad_domain_settings_are_refused(function, settings, words):
    with pytest.raises(lf.InputError, match=words):
        function(zoned(), **settings)


def test_weights_and_capping_statistics():
    x, y = np.mgrid[0:100:10, 0:100:10].reshape(2, -1).astype(float)
    cluster = 44 + np.random.default_rng(0).random((2, 50)) / 100
    samples = {"x": np.r_[x, cluster[0]], "y": np.r_[y, cluster[1]], "au": np.r_[1 + x / 1000, np.full(50, 10.0)]}
    found = functions.variogram(samples, cap=4, declustering_cell=10)
    weights, row = found.samples["Weight"], {name: values[0] for name, values in found.statistics.items()}
    assert weights.mean() == pytest.approx(1)
    # The whole cluster counts as about one sample.
    assert weights[100:].sum() == pytest.approx(weights[:100].mean(), rel=0.3)
    assert (row["count"], row["capped_count"], row["mean"]) == (150, 50, pytest.approx(samples["au"].mean()))
    assert row["declustered_mean"] == pytest.approx(np.average(samples["au"], weights=weights))
    assert row["metal_removed"] == pytest.approx(1 - (weights @ found.samples["Capped"]) / (weights @ samples["au"]))


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("settings", "error"), [({}, 0.78), ({"neighborhood": "Nearest"}, 0.78), ({"leave_out": "Samples"}, 0.36)]
)
def test_validation_leaves_out_whole_holes(settings, error):
    found = functions.kriging(
        case("hole_validation"), model_text="0.05 nugget + 0.95 exponential(100)", resolution=2, **settings
    )
    assert np.sqrt(np.mean(found.validation["Error"] ** 2)) == pytest.approx(
        error, abs=0.01 + 0.05 * ("neighborhood" in settings)
    )


@pytest.mark.real_data
@pytest.mark.parametrize("as_zero", [False, True])
def test_composites_keep_their_metal(as_zero):
    tables = {"intervals": case("composite_length", "assays"), "composite_length": 10, "unassayed_as_zero": as_zero}
    samples = functions.drillholes(case("composite_length", "collars"), **tables).samples
    assert samples["cu"] @ samples["assayed_length"] == pytest.approx(22)
    assert samples["cu"][0] == pytest.approx(1.2 if as_zero else 2)


def test_unassayed_core_keeps_its_density():
    intervals = {"hole": ["A"] * 2, "from": [0, 6], "to": [4, 8], "cu": [2, 1], "SG": [3, np.nan]}
    collars = {"hole": ["A"], "x": [0], "y": [0], "z": [0]}
    samples = functions.drillholes(collars, intervals=intervals, composite_length=8, unassayed_as_zero=True).samples
    assert [samples[name][0] for name in ("cu", "SG", "assayed_length", "assayed_length SG")] == [1.25, 3, 8, 4]


@pytest.mark.real_data
def test_negative_estimates_are_remarked_and_can_be_avoided():
    settings = {"model_text": "spherical(50)"}
    with pytest.warns(UserWarning, match="estimates are negative"):
        plain = functions.kriging(case("negative_estimates"), **settings).grid
    raised = functions.kriging(case("negative_estimates"), non_negative=True, **settings).grid
    assert raised["Estimate"].tolist() == plain["Estimate"].clip(min=0).tolist()
    assert "Warning" not in said(raised)


def composited(**settings):
    collars = {"hole": ["A"], "x": [0], "y": [0], "z": [0]}
    intervals = {"hole": ["A"] * 6, "from": np.arange(6), "to": np.arange(1, 7), **settings.pop("columns")}
    return functions.drillholes(collars, intervals=intervals, composite_length=3, **settings).samples


def test_codes_of_domains_are_not_averaged():
    with pytest.warns(UserWarning, match="no column of units"):
        samples = composited(columns={"au": np.arange(6) / 3, "domain": [10, 10, 30, 30, 30, 30]}, break_at_units=True)
    assert samples["domain"].tolist() == ["10", "30"]


def test_a_negative_detection_limit_does_not_hide_a_null_code():
    with pytest.warns(UserWarning, match="-99 and -0.01"):
        composited(columns={"au": [1.2, -99, 0.4, -0.01, 2.5, 0.7]})


def test_model_text_says_what_it_sets_aside():
    model = functions.variogram(zoned(), domain_array="zone").model
    with pytest.warns(UserWarning, match="domains, caps and transforms of Model are not used"):
        functions.kriging(zoned(), model, model_text="spherical(30)", resolution=3)


def test_inverse_distance_is_not_a_geometric_mean():
    plain, logged = (
        functions.kriging(zoned(), method="Inverse Distance", transform=kind).grid for kind in ("None", "Log")
    )
    assert logged.active_scalars.tolist() == plain["Estimate"].tolist()


def test_domains_match_whatever_their_case():
    targets = {"x": [20, 70, 70], "y": [5, 5, 9], "zone": ["ORE", "Waste", "air"]}
    grid = functions.kriging(zoned(), locations=targets, domain_array="zone", model_text="spherical(30)").grid
    assert np.isnan(grid["Estimate"]).tolist() == [False, False, True]
    assert "domains of Locations: 'air'" in said(grid)
