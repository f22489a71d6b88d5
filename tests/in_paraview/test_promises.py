"""Programs written against a release keep working, and what users stored with it opens whole."""

import json

import pytest
from paraview import simple

from pipeline import array, output, read
from released.record import HERE, _summary, public_names, results_of, results_of_model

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


def assert_agree(found, expected):
    assert expected
    for name, numbers in expected.items():
        # Misfits are rounding errors, and fits stop a little apart on different processors.
        assert found[name] == pytest.approx(numbers, rel=1e-2, abs=1e-4), name


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_public_names_numbers_and_defaults_hold(release):
    assert set((release / "names.txt").read_text().splitlines()) - set(public_names()) == set()


@pytest.mark.parametrize("stored", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_stored_work_gives_the_same_results(stored):
    release = stored.parent
    found = results_of(release, stored) if stored.suffix == ".gz" else results_of_model(release)
    recorded = json.loads((release / "results.json").read_text())[stored.name]
    recorded |= CHANGED_BY_INTERVALS.get(f"{release.name}/{stored.name}", {})
    changed = CHANGED_BY_INFERENCE.get(f"{release.name}/{stored.name}", {})
    assert_agree(found, recorded | changed)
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
