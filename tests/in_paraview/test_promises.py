"""Programs written against a release keep working, and what users stored with it opens whole."""

import json
from pathlib import Path

import pytest
from paraview import simple

from pipeline import array, output, read
from released.record import HERE, _summary, public_names, results_of, results_of_model

pytestmark = pytest.mark.usefixtures("kept_fits")

RELEASES = sorted(path.parent for path in HERE.glob("*/names.txt"))
STORED = [path for release in RELEASES for path in [*sorted(release.glob("*.pvsm.gz")), release / "model.csv"]]

# Results that differ on purpose, with their new values. Inference is now the automatic choice, and keeps the potential
# rising by 1 in a unit of length away from the data, where the plain field went flat or steep. Surfaces move a little
# between the data, which changes the number of their triangles.
CHANGED_BY_INFERENCE = {
    "first/drillholes.pvsm.gz": {
        "Model 0 Potential": [262144, 275.94, 268.18],
        "Model 3 Unit": [357876, 1.5154, 1.0163],
    },
    "first/faulted_block.pvsm.gz": {"Model 0 Potential Old": [262144, 269.52, 309.40]},
    "first/potential_field.pvsm.gz": {
        "Model 0 Potential": [262144, 221.39, 239.32],
        "Model 1 SurfaceId": [56090, 0.9997, 0.8164],
    },
}

# Drillholes' Contacts has a row for each logged interval, after the contacts and the ends of holes that it had.
CHANGED_BY_INTERVALS = {
    "first/drillholes.pvsm.gz": {
        "Drillholes 2 inside": [216, 0.62963, 0.48290],
        "Drillholes 2 at": [216, 523.03, 229.31],
    },
}

# The order of the rows no longer matters, since samples are sorted first. So other pairs are drawn to find the
# automatic lag width, which moves the lags and the fit to them, and a seed gives another realization.
_VARIOGRAM_OF_SORTED_ROWS = {
    "Variogram 0 bin_extents": [648, 559.13, 327.05],
    "Variogram 0 copper": [15, 0.32573, 0.072431],
    "Variogram 0 copper model": [201, 0.3215, 0.080216],
    "Variogram 0 copper, azimuth 63": [15, 0.29159, 0.088284],
    "Variogram 0 copper, azimuth 63 model": [201, 0.2756, 0.094213],
    "Variogram 0 copper, azimuth 153": [15, 0.35055, 0.069061],
    "Variogram 0 copper, azimuth 153 model": [201, 0.34039, 0.073952],
    "Variogram 1 pairs": [45, 4423.1, 4769.3],
    "Variogram 1 distance": [45, 570.9, 325.88],
    "Variogram 1 gamma": [45, 0.32262, 0.080751],
    "Variogram 2 sill": [2, 0.18732, 0.16969],
    "Variogram 2 range1": [2, 471.85, 471.85],
    "Variogram 2 range2": [2, 149.85, 149.85],
    "Variogram 2 range3": [2, 149.85, 149.85],
    "Variogram 3 gamma": [961, 0.36847, 0.064694],
    "Variogram 3 pairs": [961, 387.48, 91.95],
}
CHANGED_BY_SORTING = {
    "first/variogram.pvsm.gz": _VARIOGRAM_OF_SORTED_ROWS,
    "first/kriged_map.pvsm.gz": _VARIOGRAM_OF_SORTED_ROWS
    | {
        "Kriging 0 Variance": [32000, 0.14646, 0.062781],
        "Kriging 1 Variance": [900, 0.12306, 0.039484],
        "Kriging 1 StandardizedError": [900, 0.83068, 1.0304],
    },
    "first/facies.pvsm.gz": {
        "Simulation 0 Facies": [320000, 1.0753, 0.87905],
        "Simulation 0 Value": [320000, 0.88202, 1.0967],
    },
}

# Upright layers may now be fitted as heights, or as a mean of those and a field, if that predicts hidden data as well.
# The vertices of a map's traces now share their votes, so its realizations spread more widely. The file names each
# result that has changed, with its new value.
CHANGED_BY_RIVALS = json.loads(Path(__file__).with_name("changed_by_rivals.json").read_text())


def assert_agree(found, expected):
    assert expected
    for name, numbers in expected.items():
        # Misfits are rounding errors, and fits stop a little apart on different processors.
        assert found[name] == pytest.approx(numbers, rel=1e-2, abs=1e-4), name


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_public_names_numbers_and_defaults_hold(release):
    assert set((release / "names.txt").read_text().splitlines()) - set(public_names()) == set()


@pytest.mark.slow
@pytest.mark.parametrize("stored", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_stored_work_gives_the_same_results(stored):
    release = stored.parent
    found = results_of(release, stored) if stored.suffix == ".gz" else results_of_model(release)
    recorded = json.loads((release / "results.json").read_text())[stored.name]
    recorded |= CHANGED_BY_INTERVALS.get(f"{release.name}/{stored.name}", {})
    recorded |= CHANGED_BY_SORTING.get(f"{release.name}/{stored.name}", {})
    changed = CHANGED_BY_INFERENCE.get(f"{release.name}/{stored.name}", {})
    assert_agree(found, recorded | changed | CHANGED_BY_RIVALS.get(f"{release.name}/{stored.name}", {}))
    if changed:
        model = simple.FindSource("Model")
        model.Inference = "Off"
        plain = {f"Model {port} {name}": numbers for port in range(4) for name, numbers in _summary(model, port)}
        assert_agree(found | plain, recorded)


def test_the_first_rows_of_drillholes_contacts_are_those_of_the_first_release():
    tables = {port: HERE / f"first/data/holes_{port.lower()}.csv" for port in ("Collars", "Surveys", "Intervals")}
    contacts = output(simple.Drillholes(**{port: read(path) for port, path in tables.items()}), "Contacts")
    recorded = json.loads((HERE / "first/results.json").read_text())["drillholes.pvsm.gz"]
    for name in ("inside", "at"):
        count, *numbers = recorded[f"Drillholes 2 {name}"]
        values = array(contacts, name)[:count]
        assert [values.mean(), values.std()] == pytest.approx(numbers)
