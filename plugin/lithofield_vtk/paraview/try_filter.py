"""Run by `lithofield doctor` in pvpython and in the GUI: makes a filter, and writes the outcome to a file."""

import json
import os
import timeit
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMProxyManager

_IN_GUI = bool(os.environ.get("LITHOFIELD_TRIAL_IN_GUI"))
_FILTER = ("sources", "RandomField")


def _run_a_filter() -> None:
    # In the GUI, importing paraview.simple would load a plugin that the GUI itself had failed to.
    if _IN_GUI and not vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager().HasDefinition(*_FILTER):
        raise LookupError("The plugin is not loaded.")
    from paraview import simple

    if not hasattr(simple, "RandomField"):
        raise LookupError("The plugin is not loaded.")
    # ParaView would only log a failure to import.
    import lithofield_vtk.filters  # noqa: F401

    field = simple.RandomField(Resolution=[4, 4, 4], Bands=9)
    field.UpdatePipeline()
    if "Value" not in field.PointData.keys():  # noqa: SIM118
        raise LookupError("The filter gave nothing.")


def _speeds() -> dict[str, float]:
    """In operations a second. numpy's own loops need no BLAS, so they are the yardstick of this processor."""
    import numpy as np
    from scipy.linalg import cholesky
    from threadpoolctl import threadpool_limits

    def best_time(work: Any) -> float:
        return min(timeit.repeat(work, number=1, repeat=5))

    small, large = np.ones((300, 300)), np.eye(1000) + 1
    with threadpool_limits(1):
        return {
            "cholesky": len(large) ** 3 / 3 / best_time(lambda: cholesky(large, check_finite=False)),
            "plain_loops": 2 * len(small) ** 3 / best_time(lambda: np.einsum("ij,jk", small, small)),
        }


def main() -> None:
    outcome: dict[str, Any]
    try:
        _run_a_filter()
        outcome = {"failure": "", **_speeds()}
    except Exception as error:
        outcome = {"failure": " ".join(f"{type(error).__name__}: {error}".split())}
    with open(os.environ["LITHOFIELD_TRIAL_FILE"], "w", encoding="utf-8") as file:
        json.dump(outcome, file)
    if _IN_GUI:
        # An ordinary exit would rewrite the user's settings.
        os._exit(0)


main()
