"""GemPy's time for 100^3 points, from a straight line through its times on two small grids."""

import json
import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import gempy


def report_scaled(make_model: Callable[[int], Any], sides: tuple[int, int]) -> None:
    times = []
    for side in (2, *sides):
        model = make_model(side)
        model.interpolation_options.evaluation_options.mesh_extraction = False
        start = time.perf_counter()
        gempy.compute_model(model)
        times.append(time.perf_counter() - start)
    per_point = (times[2] - times[1]) / (sides[1] ** 3 - sides[0] ** 3)
    seconds = times[1] + per_point * (100**3 - sides[0] ** 3)
    print("RESULT", json.dumps({"seconds": seconds, "times": times, "version": version("gempy")}))
