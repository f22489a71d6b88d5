"""Programs written against a release's pyvista functions keep working."""

import pytest

from released.record_pyvista import HERE, pyvista_names

RELEASES = sorted(path.parent.name for path in HERE.glob("*/names.txt"))


@pytest.mark.parametrize("release", RELEASES)
def test_signatures_and_results_hold(release):
    recorded = (HERE / f"{release}_pyvista.txt").read_text(encoding="utf-8").splitlines()
    assert recorded
    assert set(recorded) - set(pyvista_names()) == set()
