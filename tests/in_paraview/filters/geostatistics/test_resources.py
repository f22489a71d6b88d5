"""A resource estimate in ParaView's own pipeline."""

import runpy

import numpy as np
import pytest
from paraview import simple

from pipeline import array, messages, output, read
from shared_data import ROOT, shared

SOIL = ROOT / "sample_states" / "data" / "soil.csv"
BLOCKS = {"BlockModel": 1, "BlockSize": [100, 100, 0], "ModelText": "0.1 nugget + 0.9 spherical(600)"}


def above(source, name, cutoff):
    return simple.Threshold(Input=source, Scalars=["CELLS", name], LowerThreshold=cutoff, UpperThreshold=1e9)


@pytest.mark.real_data
@pytest.mark.slow
def test_babbitt_goes_from_three_tables_to_tonnes(errors):
    made = runpy.run_path(str(ROOT / "benchmarks" / "babbitt.py"))["estimate"](shared("data/babbitt"), [40, 30, 20])
    blocks = output(made["blocks"])
    grades, tonnes = array(blocks, "Estimate"), 0.083 * np.prod(blocks.GetSpacing())
    assert array(blocks, "ModelDomains") == ["1", "2"]
    assert set(array(blocks, "Pass")) == {0, 1, 2, 3}
    table = output(made["tonnage"])
    for row, cutoff in enumerate(array(table, "cutoff")):
        assert array(table, "tonnes")[row] == pytest.approx(tonnes * (grades >= cutoff).sum())
        assert array(table, "metal")[row] == pytest.approx(tonnes * grades[grades >= cutoff].sum())
    assert output(above(made["blocks"], "Estimate", 0.4)).GetNumberOfCells() == (grades >= 0.4).sum() > 0
    assert set(array(output(made["swaths"], "Swaths"), "axis")) == set("xyz")
    assert errors() == []


@pytest.mark.parametrize("is_cut", [False, True])
def test_time_steps_are_realizations(is_cut):
    simulation = simple.Simulation(Input=read(SOIL), Realizations=5, Bands=50, BlockPoints=[2, 2, 1], **BLOCKS)
    drawn = []
    for number in (0, 1, 2, 4, 3):
        simulation.UpdatePipeline(number)
        drawn.append(array(simulation.GetClientSideObject().GetOutputDataObject(0), "Value"))
    tonnage = simple.GradeTonnage(
        Input=above(simulation, "Value", 10) if is_cut else simulation, Cutoffs=[25], Density=1
    )
    tonnage.UpdatePipeline(3)
    assert array(simulation.GetClientSideObject().GetOutputDataObject(0), "Realization") == [3]
    expected = np.percentile([1e4 * (each >= 25).sum() for each in drawn], [10, 50, 90])
    assert [array(output(tonnage), f"tonnes_p{p}")[0] for p in (10, 50, 90)] == pytest.approx(expected)
    simulation.Realizations = 3
    assert "Of 3 realizations" in messages(tonnage)


def test_save_data_writes_blocks_and_leaves_other_csv_files_alone(tmp_path):
    soil = read(SOIL)
    blocks = simple.Kriging(Input=soil, **BLOCKS)
    for name, source in {"blocks": blocks, "some": above(blocks, "Estimate", 25), "soil": soil}.items():
        source.UpdatePipeline()
        simple.SaveData(str(tmp_path / f"{name}.csv"), source)
    for name in ("blocks", "some"):
        rows = np.genfromtxt(tmp_path / f"{name}.csv", delimiter=",", names=True)
        assert rows.dtype.names[:7] == ("x", "y", "z", "dx", "dy", "dz", "Estimate")
        assert set(rows["y"] % 100) == {50}
    assert "Points:0" in (tmp_path / "soil.csv").read_text()


@pytest.mark.real_data
def test_a_model_table_of_domains_works_when_saved(tmp_path):
    samples = read(shared("cases/estimates/domains_one_model/samples.csv"))
    model = simple.OutputPort(simple.Variogram(Input=samples, DomainArray="zone", DomainCaps=["ore", "6"]), "Model")
    simple.SaveData(str(tmp_path / "model.csv"), model, Precision=15)
    live, saved = (
        array(output(simple.Kriging(Input=samples, Model=each)), "Estimate")
        for each in (model, read(tmp_path / "model.csv"))
    )
    np.testing.assert_allclose(saved, live, atol=1e-8)


def test_named_realizations_are_reported_by_class_within_a_solid(errors):
    soil = read(SOIL)
    classes = ["Measured", "60", "0.5", "", "", ""]
    kriging = simple.Kriging(Input=soil, ResultName="kriged", Classes=classes, **BLOCKS)
    settings = {"Realizations": 3, "Bands": 30, "BlockPoints": [2, 2, 1], "ModelText": BLOCKS["ModelText"]}
    simulation = simple.Simulation(Input=soil, Locations=kriging, ResultName="drawn", **settings)
    x, _, y, _, z, _ = output(kriging).GetBounds()
    lease = simple.Box(XLength=1050, YLength=800, Center=[x + 825, y + 600, z])
    tonnage = simple.GradeTonnage(Input=simulation, Solids=lease, Variable="drawn Value", Cutoffs=[0], Density=1)
    report = output(tonnage, "Report")
    assert array(report, "class") == ["Measured", "Unclassified", "Total"]
    assert array(report, "tonnes")[-1] == pytest.approx(1050 * 800) == array(report, "tonnes")[:2].sum()
    assert array(report, "metal_p10")[-1] < array(report, "metal_p90")[-1]
    assert errors() == []
    assert "overwrites 'kriged Estimate'" in messages(
        simple.Kriging(Input=soil, Locations=kriging, ResultName="kriged", ModelText=BLOCKS["ModelText"])
    )
