"""Times a section in pvbatch, from a change of its line to the drawn frame, and ParaView's Slice likewise."""

import json
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

from paraview import simple

job = json.loads(sys.argv[1])
inputs = {port: simple.GeologyTableReader(FileName=path) for port, path in job["inputs"].items()}
model = simple.PotentialField(**inputs, **job["properties"], BuildSolids=1)
solids = simple.OutputPort(model, "Solids")
west, east, south, north = job["properties"]["Bounds"][:4]


def median_seconds(source: Any, move_to: Callable[[float], None]) -> float:
    view = simple.CreateView("RenderView")
    move_to((south + north) / 2)
    simple.Show(source, view)
    simple.Render(view)
    times = []
    for share in (0.31, 0.42, 0.53, 0.64, 0.75):
        start = time.perf_counter()
        move_to(south + share * (north - south))
        simple.Render(view)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


section = simple.CrossSection(Input=solids, Surfaces=simple.OutputPort(model, "Surfaces"), Contacts=inputs["Contacts"])
outlines = simple.Slice(Input=solids)
outlines.SliceType.Normal = [0, 1, 0]


def move_section(y: float) -> None:
    section.Points = [west, y, 0, (west + east) / 2, y + (north - south) / 10, 0, east, y, 0]


def move_slice(y: float) -> None:
    outlines.SliceType.Origin = [west, y, 0]


result = {"section": median_seconds(section, move_section), "slice": median_seconds(outlines, move_slice)}
print("RESULT", json.dumps(result))
