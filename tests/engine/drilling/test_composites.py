"""Composites hold the metal of the assays."""

import numpy as np
import pytest

import lithofield as lf
from shared_data import columns, shared

GRADES = ("au", "cu")


def holes_of(intervals):
    names = np.unique(intervals["hole"])
    collars = {"hole": names, "x": 100.0 * np.arange(len(names)), "y": np.zeros(len(names)), "z": np.zeros(len(names))}
    return lf.io.read_drillholes(collars, intervals=intervals, messages=lf.Messages())


def composited(rows, length, header="au", **settings):
    """Of one hole, whose rows are from, to, and the columns of the `header`."""
    intervals = {"hole": ["A"] * len(rows), **dict(zip(["from", "to", *header.split()], map(np.array, zip(*rows))))}
    messages = lf.Messages()
    return holes_of(intervals).composites(length, messages=messages, **settings), messages


def ragged_log(seed, scale=1.0):
    """With gaps, thin units, and grades and densities that are blank in different rows."""
    random = np.random.default_rng(seed)
    shape = (4, 25)
    sizes = random.choice([0.1, 0.3, 1.0, 1.5, 2.0, 4.7], shape)
    bottoms = np.cumsum(sizes + random.choice([0, 0, 0, 0.2, 5], shape), axis=1)
    log = {
        "hole": np.repeat(list("ABCD"), shape[1]),
        "from": (bottoms - sizes).round(1).ravel() * scale,
        "to": bottoms.round(1).ravel() * scale,
        "unit": random.choice(["ore", "waste", "waste", "waste"], sizes.size),
        "sg": random.uniform(2.5, 4.5, sizes.size),
    }
    return log | {name: np.where(random.random(100) < 0.25, np.nan, random.lognormal(0, 1.5, 100)) for name in GRADES}


def metal(samples, name, amount="assayed_length"):
    return np.nansum(samples[name] * samples.get(f"{amount} {name}", samples[amount]))


@pytest.mark.parametrize("seed", range(24))
def test_no_metal_is_lost_from_any_log(seed):
    log, random = ragged_log(seed), np.random.default_rng(seed)
    density = log["sg"] if seed % 2 else log.pop("sg") * 0 + 1
    settings = {
        "minimum_coverage": random.choice([0, 0.5, 0.5, 1]),
        "break_at_units": random.random() < 0.5,
        "unassayed_as_zero": random.random() < 0.3,
        "short_composites": random.choice(["merge", "merge", "keep"]),
        "density": "sg" if seed % 2 else None,
    }
    samples = holes_of(log).composites(random.choice([0, 0.7, 2, 10, 1e6]), messages=lf.Messages(), **settings)
    for name in GRADES:
        of_assays = np.nansum(log[name] * (log["to"] - log["from"]) * density)
        found = metal(samples, name, "assayed_mass" if seed % 2 else "assayed_length")
        assert found == pytest.approx(of_assays, rel=1e-12)
    follows = samples["hole"][1:] == samples["hole"][:-1]
    assert (samples["from"][1:] >= samples["to"][:-1])[follows].all()
    if settings["break_at_units"] and not seed % 2:
        in_ore = {name: values[samples["unit"] == "ore"] for name, values in samples.items()}
        of_ore = np.nansum(log["au"] * (log["to"] - log["from"]) * (log["unit"] == "ore"))
        assert metal(in_ore, "au") == pytest.approx(of_ore, rel=1e-12)


def test_neither_the_unit_nor_the_order_nor_repeats_matter():
    rows = np.random.default_rng(0).permutation(np.r_[0:100, 0:20])
    in_feet = {name: values[rows] for name, values in ragged_log(3, 1 / 0.3048).items()}
    plain = holes_of(ragged_log(3)).composites(2, density="sg", messages=lf.Messages())
    other = holes_of(in_feet).composites(2 / 0.3048, density="sg", messages=lf.Messages())
    assert other["to"] * 0.3048 == pytest.approx(plain["to"])
    assert other["au"] == pytest.approx(plain["au"], nan_ok=True)


@pytest.mark.parametrize(
    ("rows", "short", "expected"),
    [
        ([(0, 2, 1), (2, 2.5, 6)], "merge", [(0, 2.5, 2)]),
        ([(0, 2, 1), (2, 2.5, 6)], "keep", [(0, 2, 1), (2, 2.5, 6)]),
        ([(0, 2, 1), (2, 2.5, 6)], "drop", [(0, 2, 1)]),
        ([(0, 2, 1), (2, 3, 6)], "merge", [(0, 2, 1), (2, 3, 6)]),
        ([(0, 2, 1), (3.5, 4, 6), (4, 6, 1)], "merge", [(0, 2, 1), (3.5, 6, 2)]),
        ([(0, 2, 1), (3.75, 4.5, 6)], "merge", [(0, 2, 1), (3.75, 4.5, 6)]),
        ([(0, 2, 1), (2.5, 3, 6), (4, 6, 1)], "merge", [(0, 2, 1), (2.5, 3, 6), (4, 6, 1)]),
    ],
)
def test_a_short_composite_joins_only_assays_that_it_touches(rows, short, expected):
    samples = composited(rows, 2, short_composites=short)[0]
    assert list(zip(samples["from"], samples["to"], samples["au"])) == expected
    assert samples["points"][:, 2].tolist() == [-(top + bottom) / 2 for top, bottom, _ in expected]


def test_dropping_tells_the_metal_of_each_grade():
    rows = [(0, 1.5, 1, np.nan), (1.5, 2, 1, 8), (2, 4, 1, 2), (4, 4.5, 8, 0)]
    (warning,) = composited(rows, 2, "au cu", short_composites="drop")[1].doubts()
    assert "50% of 'au' (4), 50% of 'cu' (4)" in warning


def test_a_blank_density_takes_the_mean_of_its_composite():
    rows = [(0, 1, 9, 4, 10), (1, 2, 0, 2, 20), (2, 3, 3, np.nan, 60), (3, 4, 1, np.nan, 0), (4, 6, 4, np.nan, 0)]
    samples, messages = composited(rows, 3, "au rho RQD", density="rho")
    assert samples["au"].tolist() == [5, 3] and samples["assayed_mass"].tolist() == [9, 9]
    assert samples["rho"] == pytest.approx([3, np.nan], nan_ok=True) and samples["RQD"][0] == 30
    assert "'rho' is blank along 4 of the 6 that is assayed" in " ".join(messages.texts())


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"density": "sg"}, "density of 0"),
        ({"density": "rho"}, "Density Array is 'rho'"),
        ({"short_composites": "x"}, "Short Composites"),
    ],
)
def test_bad_settings_are_refused(settings, error):
    with pytest.raises(lf.InputError, match=error):
        composited([(0, 1, 1, 2.7), (1, 2, 1, 0)], 2, "au sg", **settings)


@pytest.mark.real_data
def test_short_ore_is_kept_with_a_warning_of_what_it_does_to_kriging():
    folder = shared("cases/ore/short_ore_dropped")
    holes = lf.io.read_drillholes(folder / "collars.csv", intervals=folder / "intervals.csv")
    with pytest.warns(UserWarning, match="counts a short composite as a full one"):
        samples = holes.composites(2, break_at_units=True)
    in_ore = {name: values[samples["unit"] == "Ore"] for name, values in samples.items()}
    assert len(set(in_ore["hole"])) == 6 and metal(in_ore, "au") == pytest.approx(82.6, rel=1e-12)


@pytest.mark.real_data
def test_the_tom_zone_keeps_its_metal_and_its_dips_draw_no_warning():
    folder, messages = shared("surveys/tom_zone"), lf.Messages()
    tables = folder / "collar.csv", folder / "survey.csv", [folder / "assay.csv", folder / "interp.csv"]
    holes = lf.io.read_drillholes(*tables, headers={"logged unit": "code"}, messages=messages)
    assert "'dip' of survey.csv is read as negative down. See Dip Convention." in messages.texts()
    samples = holes.composites(3, break_at_units=True, messages=messages)
    assays = columns("surveys/tom_zone/assay.csv")
    for name in ("Ag_ppm", "Pb_pct", "Zn_pct"):
        of_assays = np.nansum(assays[name] * (assays["depth_to"] - assays["depth_from"]))
        assert metal(samples, name) == pytest.approx(of_assays, rel=1e-12)
