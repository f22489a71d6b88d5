"""Run by test_ranks.py in pvbatch: saves every kind of output, gathered from all ranks, in the folder given."""

import os
import sys
from pathlib import Path

from paraview import simple

folder, data = Path(sys.argv[1]), Path(os.environ["LITHOFIELD_SAMPLES"]) / "data"


def read(name):
    reader = simple.GeologyTableReader(FileName=str(data / f"{name}.csv"))
    reader.UpdatePipeline()
    return reader


def save(name, source, port=0):
    simple.SaveData(str(folder / f"{name}.pvtu"), simple.AppendDatasets(Input=simple.OutputPort(source, port)))
    local = source.GetClientSideObject().GetOutputDataObject(port).GetNumberOfCells()
    (folder / f"{name}.txt").write_text(str(local))


ports = {"Contacts": "contacts", "Orientations": "orientations", "Column": "column", "Topography": "ground"}
block = {port: read(f"block_{name}") for port, name in ports.items()} | {"Resolution": [17, 14, 12]}
block["Orientations"] = simple.CSVReader(FileName=[str(data / "block_orientations.csv")])
model = simple.PotentialField(**block, BuildSolids=1)
for port, name in [(1, "surfaces"), (0, "grid"), (2, "residuals"), (3, "solids")]:
    save(name, model, port)
save("contour", simple.Contour(Input=model, ContourBy=["POINTS", "Potential"], Isosurfaces=[-100]))
save("refined", simple.PotentialField(**block, SurfaceRefinement=1), 1)
save("turned", simple.ConvolutionAnisotropy(**block, GridRotation=20))
save("sphere", simple.PotentialField(**block, Locations=simple.Sphere(Center=[1000, 700, 400], Radius=300)))
save("chained", simple.PotentialField(**block, Locations=model, Drift="Vertical"))
mapped = {port: read(f"map_{name}") for port, name in (ports | {"Orientations": "dips"}).items()}
save("mapped", simple.PotentialField(**mapped, Resolution=[17, 14, 12]))
heights = simple.PotentialField(**block, FitAs="Heights", ComputeUncertainty=1)
save("heights", heights)
save("surfaces of heights", heights, 1)
drawn = simple.PotentialField(**block, Realizations=4, FirstRealization=2)
save("odds", drawn)
save("realization", drawn, 5)
soil = read("soil")
variogram = simple.Variogram(Input=soil, Variable="copper", Transform="Log")
estimating = {"Input": soil, "Model": simple.OutputPort(variogram, "Model"), "Resolution": [15, 12, 1]}
save("kriging", simple.Kriging(**estimating))
save("samples", simple.Kriging(**estimating, Locations=soil, BlockSize=[50, 50, 0]))
for method in ("Turning Bands", "Spectral", "LU", "Sequential"):
    save(method, simple.Simulation(**estimating, Method=method, FirstRealization=2))
blocks = simple.Kriging(**estimating, BlockModel=1)
save("blocks", blocks)
save("on blocks", simple.Simulation(**estimating, Locations=blocks, Method="Sequential", BlockPoints=[2, 2, 1]))
save("simulated blocks", simple.Simulation(**estimating, BlockModel=1, Bands=50))
save("field", simple.RandomField(Resolution=[9, 9, 9]))
simple.SaveData(str(folder / "surfaces.ts"), simple.OutputPort(model, "Surfaces"))
simple.Show(model).SetRepresentationType("Surface")
simple.Render()
simple.SaveScreenshot(str(folder / "picture.png"))
