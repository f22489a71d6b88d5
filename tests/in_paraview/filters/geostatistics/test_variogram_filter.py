import numpy as np
import pytest
from paraview import simple

from lithofield import parse_model
from lithofield_vtk.conversion.inputs.tables import points_of
from pipeline import array, messages, output, read, write_and_read
from shared_data import ROOT, columns, shared


def meuse(**properties):
    settings = {"Variable": "zinc", "Transform": "Log", "LagWidth": 100, "FitModel": 0, **properties}
    return simple.Variogram(Input=read(shared("data/meuse/meuse.csv")), **settings)


def bins(variogram, **where):
    table = output(variogram, "Bins")
    chosen = np.all([np.array(array(table, name)) == value for name, value in where.items()], axis=0)
    return np.array([array(table, name)[chosen] for name in ("pairs", "distance", "gamma")])


def assert_matches(found, answer, pairs_counted=1):
    np.testing.assert_allclose(
        found, [answer["np"] / pairs_counted, answer["dist"], answer["gamma"]], rtol=0, atol=1e-7
    )


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("name", "properties"),
    [("omni", {}), ("default_bins", {"LagWidth": 1596.60665 / 15}), ("residual_xy", {"Trend": "Linear"})],
)
def test_meuse_variograms(name, properties):
    assert_matches(bins(meuse(**properties), direction="omni"), columns(f"answers/meuse/meuse_variogram_{name}.csv"))


@pytest.mark.real_data
def test_meuse_directional_and_cross_variograms():
    variogram = meuse(Directions=[0, 0, 45, 0, 90, 0, 135, 0], SecondaryVariables=["lead"])
    answer = columns("answers/meuse/meuse_variogram_directional.csv")
    for azimuth in (0, 45, 90, 135):
        found = bins(variogram, direction=f"azimuth {azimuth}", variable="zinc", other_variable="zinc")
        assert_matches(found, answer[answer["azimuth"] == azimuth])
    answer = columns("answers/meuse/meuse_variogram_cross.csv")
    assert_matches(bins(variogram, direction="omni", variable="lead"), answer[answer["id"] == "lpb"])
    cross = bins(variogram, direction="omni", variable="zinc", other_variable="lead")
    assert_matches(cross, answer[answer["id"] == "lzn.lpb"], pairs_counted=2)


@pytest.mark.real_data
@pytest.mark.parametrize("start", ["0.05 nugget + 0.6 {}(900)", "nugget + {}"])
def test_the_twelve_meuse_fits(start):
    variogram = meuse(FitModel=1)
    for row in columns("answers/meuse/meuse_fit.csv"):
        variogram.LagWidth = 100 if row["bins"] == "omni" else 1596.60665 / 15
        variogram.Weights = {"np/dist^2": "Pairs Over Squared Distance", "np": "Pairs", "1": "Equal"}[row["weights"]]
        variogram.ModelText = start.format({"Sph": "spherical", "Exp": "exponential"}[row["model"]])
        pairs, distance, gamma = bins(variogram, direction="omni")
        model = output(variogram, "Model")
        weights = {"np/dist^2": pairs / distance**2, "np": pairs, "1": 1}[row["weights"]]
        misfit = np.sum(weights * (gamma - parse_model(array(model, "ModelText")[0]).gamma(distance[:, None])) ** 2)
        assert misfit == pytest.approx(row["wsse"], rel=1e-5)
        assert array(model, "range1")[1] == pytest.approx(row["practical_range"], rel=1e-3)
        assert array(model, "transform") == ["log", "log"]


@pytest.mark.real_data
def test_a_given_model_is_drawn_as_it_is_and_its_statistics_reported():
    variogram = meuse(ModelText="0.1 nugget + 0.5 exponential(900)", BlockSize=[300, 0, 0], Variable="om")
    chart, model = output(variogram, "Chart"), output(variogram, "Model")
    drawn = ~np.isnan(array(chart, "om model")) & (array(chart, "bin_extents") > 0)
    expected = 0.6 - 0.5 * np.exp(-array(chart, "bin_extents")[drawn] / 300)
    np.testing.assert_allclose(array(chart, "om model")[drawn], expected)
    assert array(model, "IntegralScales") == pytest.approx([250] * 3)
    assert array(model, "BlockVariance") == pytest.approx([np.exp(-1)])
    assert "'om' is missing in 2 rows" in messages(variogram)


@pytest.mark.real_data
@pytest.mark.parametrize("data", ["data/meuse/meuse.csv", "data/gempy_ales/2018_orient_clust_n_init5_0.csv"])
def test_the_map_can_be_sliced_and_contoured(data):
    variogram = simple.Variogram(Input=read(shared(data)), FitModel=0)
    level = float(np.nanmedian(array(output(variogram, "Map"), "gamma")))
    contour = simple.Contour(
        Input=simple.OutputPort(variogram, "Map"), ContourBy=["POINTS", "gamma"], Isosurfaces=[level]
    )
    cut = simple.Slice(Input=simple.OutputPort(variogram, "Map"))
    cut.SliceType.Origin = [1, 0, 0]
    for result in (output(contour), output(cut)):
        assert result.GetNumberOfCells() > 5
        assert np.isfinite(points_of(result)).all()


@pytest.mark.real_data
@pytest.mark.slow
@pytest.mark.parametrize("transform", ["None", "Normal Score"])
def test_babbitt_with_default_settings(transform):
    variogram = simple.Variogram(Input=read(shared("data/babbitt/babbitt_points.csv")), Transform=transform)
    model = parse_model(array(output(variogram, "Model"), "ModelText")[0])
    # Raw grades have extremes that make the curve fall again after six lags, which no model can follow.
    _, distance, gamma = bins(variogram, variable="CU", direction="along holes")[:, : 6 if transform == "None" else 15]
    assert model.gamma(np.outer(distance, [0, 0, 1])) == pytest.approx(gamma, rel=0.25)
    assert bins(variogram, direction="omni")[0].min() > 1000
    assert ("Extreme values" in messages(variogram)) == (transform == "None")


def test_the_model_of_orientations_feeds_potential_field(tmp_path):
    x, y, z = np.random.default_rng(0).uniform(0, 1000, (3, 150))
    dips = write_and_read(tmp_path / "d.csv", x=x, y=y, z=z, gx=np.cos(x / 90) / 2, gy=0 * x, gz=1 + 0 * x)
    model = simple.OutputPort(simple.Variogram(Input=dips), "Model")
    contact = write_and_read(tmp_path / "c.csv", x=[500], y=[500], z=[500])
    simple.SaveData(str(tmp_path / "model.csv"), model)
    for given in (model, read(tmp_path / "model.csv"), simple.CSVReader(FileName=[str(tmp_path / "model.csv")])):
        field = simple.PotentialField(Contacts=contact, Orientations=dips, Model=given, Resolution=[20] * 3)
        assert "angles come from Model" in messages(field)
        points = points_of(output(field, "Surfaces"))
        truth = 500 - 45 * (np.sin(points[:, 0] / 90) - np.sin(500 / 90))
        assert np.abs(points[:, 2] - truth).mean() < 4


def test_bad_model_text_gives_one_line(errors):
    variogram = simple.Variogram(Input=read(ROOT / "sample_states/data/soil.csv"), ModelText="1 sperical(3)")
    assert output(variogram, "Bins").GetNumberOfRows() == output(variogram, "Map").GetNumberOfPoints() == 0
    (line,) = errors()
    assert line.startswith("Variogram: The model text has 'sperical'")
    variogram.ModelText = ""
    assert array(output(variogram, "Model"), "azimuth")[-1] == pytest.approx(60, abs=10)


@pytest.mark.real_data
@pytest.mark.parametrize("variable", ["zinc", "lead", "copper"])
def test_the_default_fit_follows_the_points_on_its_chart(variable):
    chart = output(meuse(Variable=variable, LagWidth=0, FitModel=1))
    x, points, curve = (array(chart, name) for name in ("bin_extents", variable, f"{variable} model"))
    drawn = np.interp(x[~np.isnan(points)], x[~np.isnan(curve)], curve[~np.isnan(curve)])
    assert drawn[:10] == pytest.approx(points[~np.isnan(points)][:10], rel=0.2)
