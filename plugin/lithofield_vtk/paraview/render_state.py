"""Run in pvbatch, with a state and a folder: saves a picture of each layout, and the filters' outputs."""

import re
import sys
from pathlib import Path

from paraview import simple

from lithofield_vtk.filters import FILTERS

_EXTENSIONS = {
    "vtkImageData": "vti",
    "vtkUniformGrid": "vti",
    "vtkPolyData": "vtp",
    "vtkStructuredGrid": "vts",
    "vtkRectilinearGrid": "vtr",
    "vtkUnstructuredGrid": "vtu",
    "vtkTable": "csv",
}


def render(state: str, folder: Path) -> None:
    taken: set[str] = set()

    def free_path(name: str, extension: str) -> str:
        stem = re.sub(r"[^\w-]+", "_", name).strip("_")[:100] or "output"
        while f"{stem}.{extension}".lower() in taken:
            stem += "_"
        taken.add(f"{stem}.{extension}".lower())
        path = folder / f"{stem}.{extension}"
        print(path)
        return str(path)

    simple.LoadState(state)
    ours = {cls.__name__: cls for cls in FILTERS if cls.__name__ != "GeologyTableReader"}
    time = simple.GetAnimationScene().AnimationTime
    for (name, _), source in simple.GetSources().items():
        for output in ours[source.GetXMLName()].outputs if source.GetXMLName() in ours else ():
            port = simple.OutputPort(source, output.name)
            port.UpdatePipeline(time)
            found = port.GetDataInformation()
            if found.GetNumberOfPoints() or found.GetNumberOfRows():
                extension = "vtm" if found.IsCompositeDataSet() else _EXTENSIONS.get(found.GetDataClassName(), "vtk")
                simple.SaveData(
                    free_path(f"{name} {output.name}", extension),
                    port,
                    **({"Precision": 15} if extension == "csv" else {}),
                )
    for (name, _), layout in simple.GetLayouts().items():
        if simple.GetViewsInLayout(layout):
            layout.SetSize(1400, 900)
            simple.SaveScreenshot(free_path(name, "png"), layout)


if __name__ == "__main__":
    render(sys.argv[1], Path(sys.argv[2]))
