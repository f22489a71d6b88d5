import numpy as np
from paraview import simple

from folded_grades import SURFACES, FoldedGrades
from lithofield_vtk.conversion.inputs.tables import points_of
from pipeline import array, messages, output, write_and_read


def test_a_faulted_model_leads_a_variogram_a_kriging_and_a_simulation(tmp_path):
    world = FoldedGrades(amplitude=30, throw=60)
    picks = world.picks()
    fault = {"x": [520] * 4, "y": [0, 1000] * 2, "z": [0, 0, -400, -400], "surface": ["fault"] * 4}
    model = simple.PotentialField(
        Contacts=write_and_read(tmp_path / "picks.csv", **{name: np.r_[picks[name], fault[name]] for name in picks}),
        Column=write_and_read(tmp_path / "column.csv", surface=["fault", *SURFACES], relation=["fault", "", "", ""]),
        Resolution=[20, 16, 12],
    )
    samples = write_and_read(tmp_path / "assays.csv", **world.assays(step=12))
    variogram = simple.Variogram(Input=samples, Layering=model, ModelText="nugget + exponential")
    assert set(array(output(variogram, "Bins"), "direction")) == {"along beds", "across beds"}
    assert "grade, along beds model" in [output(variogram).GetColumnName(k) for k in range(5)]
    assert output(variogram, "Map").GetNumberOfPoints() > 0

    def likeness(proxy, name):
        return np.corrcoef(array(output(proxy), name), world.grade(points_of(output(proxy))))[0, 1]

    inputs = {"Input": samples, "Resolution": [12, 12, 12]}
    for make, name in [(simple.Kriging, "Estimate"), (simple.Simulation, "Value")]:
        following = make(**inputs, Layering=model, Model=simple.OutputPort(variogram, "Model"))
        flat = make(**inputs, ModelText="0.1 nugget + exponential(300, 300, 25)")
        assert "across=" in messages(following)
        assert "Warning" not in messages(following)
        assert likeness(following, name) > 1.2 * likeness(flat, name)
