"""What a hole did not meet shapes a field in 3D, and not only the rock beside that hole."""

import numpy as np
import pytest

import lithofield as lf
import logged_worlds
import worlds

pytestmark = pytest.mark.slow

AS_A_FIELD = lf.PotentialOptions(fit_as="field")
COLUMN = [lf.ColumnRow("A", "pile"), lf.ColumnRow("B", "pile")]


def test_a_channel_dies_out_before_the_holes_that_lack_it():
    overlaps = []
    for world in map(logged_worlds.channel, range(3)):
        model = lf.fit_model(lf.StructuralData(world.contacts()), AS_A_FIELD, world.column)
        overlaps.append(logged_worlds.overlap(world, model, "Channel"))
    assert np.mean(overlaps) > 0.79


def shares_wrong(seed):
    """With 16 whole holes, and with 36 more that stop just short of the first surface."""
    random = np.random.default_rng(seed)
    relief = worlds.waves(random, 900, 25)
    whole, short = (worlds.spread_places(1000, side, random) for side in (4, 6))
    picks = [
        lf.Contacts(np.c_[whole, relief(*whole.T) - depth], surface=name) for name, depth in (("A", 100), ("B", 180))
    ]
    ends = lf.Contacts(np.c_[short, relief(*short.T) - 100 + random.uniform(1, 15, 36)], surface="A", inside=True)
    probes = random.uniform((0, 0, -300), (1000, 1000, 0), (20_000, 3))
    true = np.digitize(relief(*probes.T[:2]) - probes[:, 2], [100, 180])
    models = (
        lf.fit_model(lf.StructuralData(lf.Contacts.join(parts)), AS_A_FIELD, COLUMN)
        for parts in (picks, [*picks, ends])
    )
    return [np.mean(model.units(probes) != true) for model in models]


def test_holes_that_stop_short_improve_the_model():
    without, with_ends = np.mean([shares_wrong(seed) for seed in range(6)], axis=0)
    assert with_ends < 0.95 * without
