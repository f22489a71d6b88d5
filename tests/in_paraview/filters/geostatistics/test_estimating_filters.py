import numpy as np
import pytest
from paraview import simple

from lithofield_vtk.conversion.inputs.tables import points_of
from pipeline import array, messages, output, read, write_and_read
from shared_data import ROOT, columns, shared

M = "0.05 nugget + 0.59 spherical(900)"
SMALL = {"Resolution": [12, 12, 12]}


def meuse_kriging(**properties):
    targets = read(shared("answers/meuse/meuse_targets.csv"))
    return simple.Kriging(**{"Input": read(shared("data/meuse/meuse.csv")), "Locations": targets, **properties})


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("case", "properties"),
    [
        ("sk", {"Method": "Simple", "Mean": 5.9}),
        ("block_gauss", {"BlockSize": [100, 100, 0], "BlockRule": "Gauss"}),
        ("radius", {"Radius": 200, "MinimumNeighbors": 3}),
    ],
)
def test_meuse_through_the_filter(case, properties):
    kriging, expected = (
        meuse_kriging(Variable="zinc", Transform="Log", ModelText=M, **properties),
        columns(f"answers/meuse/meuse_krige_{case}.csv"),
    )
    np.testing.assert_allclose(array(output(kriging), "Estimate"), expected["pred"], atol=1e-7)
    np.testing.assert_allclose(array(output(kriging), "Variance"), expected["var"], atol=1e-7)
    assert ("39 targets got NaN" in messages(kriging)) == (case == "radius")


@pytest.mark.real_data
def test_external_drift_from_an_array_of_another_name():
    samples = simple.Calculator(
        Input=read(shared("data/meuse/meuse.csv")), Function="sqrt(dist)", ResultArrayName="root"
    )
    kriging = meuse_kriging(
        Input=samples,
        Variable="zinc",
        Transform="Log",
        ModelText=M,
        Method="External Drift",
        DriftArray="root",
        LocationsDriftArray="sqrt_dist",
    )
    np.testing.assert_allclose(
        array(output(kriging), "Estimate"), columns("answers/meuse/meuse_krige_ked.csv")["pred"], atol=1e-7
    )


@pytest.mark.real_data
def test_the_model_brings_its_variables_and_transform(errors):
    variogram = simple.Variogram(
        Input=read(shared("data/meuse/meuse.csv")), Variable="zinc", SecondaryVariables=["lead"], Transform="Log"
    )
    kriging = meuse_kriging(Model=simple.OutputPort(variogram, "Model"))
    assert array(output(kriging), "BackTransformed")[100] == pytest.approx(1022)
    assert array(output(kriging), "Estimate lead")[100] == pytest.approx(np.log(299))
    assert np.std(array(output(kriging, "Validation"), "StandardizedError")) == pytest.approx(1, abs=0.35)
    kriging.Transform = "Rank"
    output(kriging)
    assert "Set the same in both" in errors()[0]


@pytest.mark.real_data
@pytest.mark.slow
def test_babbitt_goes_from_variogram_to_blocks_to_simulation():
    assays = read(shared("data/babbitt/babbitt_points.csv"))
    model = simple.OutputPort(simple.Variogram(Input=assays), "Model")
    kriging = simple.Kriging(Input=assays, Model=model, Blocks=1, **SMALL)
    assert 0.1 < array(output(kriging), "Estimate").mean() < 0.5
    assert np.std(array(output(kriging, "Validation"), "StandardizedError")) == pytest.approx(1, abs=0.15)
    values = array(output(simple.Simulation(Input=assays, Model=model, **SMALL)), "Value")
    assert values.min() >= 0 and 0.1 < values.mean() < 0.5


def test_a_geological_model_gives_domains_and_anisotropy(tmp_path):
    data = ROOT / "sample_states" / "data"
    model = simple.ConvolutionAnisotropy(
        Contacts=read(data / "folds_contacts.csv"), Orientations=read(data / "folds_dips.csv"), **SMALL
    )
    points, units = points_of(output(model))[::11], array(output(model), "Unit")
    names = np.array(array(output(model), "UnitNames"))[units[::11]]
    samples = write_and_read(tmp_path / "s.csv", **dict(zip("xyz", points.T)), grade=10 * units[::11], rock=names)
    kriging = simple.Kriging(
        Input=samples, Locations=model, AnisotropyGrid=model, DomainArray="rock", ModelText="exponential(900)"
    )
    np.testing.assert_allclose(array(output(kriging), "Estimate"), 10 * units, atol=1e-6)


def test_realizations_are_time_steps_with_a_summary():
    field = simple.RandomField(Realizations=4, ComputeSummary=1, Cutoff=0.5, **SMALL)
    assert list(field.TimestepValues) == [0, 1, 2, 3]

    def at(time):
        field.UpdatePipeline(time)
        return field.GetClientSideObject().GetOutputDataObject(0)

    values = np.array([array(at(time), "Value") for time in (3, 1, 0.2, 2)])
    assert len(np.unique(values[:, 0])) == 4
    np.testing.assert_array_equal(array(at(1), "Value"), values[1])
    np.testing.assert_allclose(array(at(1), "Mean"), values.mean(axis=0), atol=1e-12)
    np.testing.assert_allclose(array(at(1), "StandardDeviation"), values.std(axis=0, ddof=1), atol=1e-12)
    np.testing.assert_allclose(array(at(1), "Probability"), (values > 0.5).mean(axis=0))


@pytest.mark.parametrize("labels", [["sand", "silt", "clay"], ["3", "1", "2"]])
def test_observed_facies_are_honoured_by_name_or_code(tmp_path, labels):
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 40))
    seen = np.array(labels)[(x // 34).astype(int)]
    samples = write_and_read(tmp_path / "f.csv", x=x, y=y, facies=seen)
    grid = output(simple.Simulation(Input=samples, Locations=samples, Proportions=[0.3, 0.4, 0.3]))
    assert (np.array(array(grid, "FaciesNames"))[array(grid, "Facies")] == seen).all()
