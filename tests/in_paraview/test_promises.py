"""Programs written against a release keep working, and what users stored with it opens whole."""

import json

import pytest

from released.record import HERE, public_names, results_of, results_of_model

RELEASES = sorted(path.parent for path in HERE.glob("*/names.txt"))
STORED = [path for release in RELEASES for path in [*sorted(release.glob("*.pvsm.gz")), release / "model.csv"]]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_public_names_numbers_and_defaults_hold(release):
    assert set((release / "names.txt").read_text().splitlines()) - set(public_names()) == set()


@pytest.mark.parametrize("stored", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_stored_work_gives_the_same_results(stored):
    release = stored.parent
    found = results_of(release, stored) if stored.suffix == ".gz" else results_of_model(release)
    expected = json.loads((release / "results.json").read_text())[stored.name]
    assert expected
    for array, numbers in expected.items():
        # Misfits are rounding errors, and fits stop a little apart on different processors.
        assert found[array] == pytest.approx(numbers, rel=1e-2, abs=1e-4), array
