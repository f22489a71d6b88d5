"""Benchmarks of the metal in composites."""

from pathlib import Path

import numpy as np

import lithofield as lf
from shared_data import columns, shared

_TOM_ZONE_LENGTH = 3.0


def composites(folder: Path) -> None:
    """the metal in composites beside that in the assays: in thin ore, and in the Tom zone"""
    _thin_ore()
    _tom_zone()


def _metal(samples: dict[str, np.ndarray], name: str) -> np.ndarray:
    return np.nan_to_num(samples[name] * samples.get(f"assayed_length {name}", samples["assayed_length"]))


def _both_ways(holes: lf.Drillholes, length: float) -> list[dict[str, np.ndarray]]:
    """By default, and with short composites dropped."""
    settings: list[dict] = [{}, {"short_composites": "drop"}]
    return [holes.composites(length, break_at_units=True, messages=lf.Messages(), **each) for each in settings]


def _thin_ore() -> None:
    case = "cases/ore/short_ore_dropped"
    rows = columns(f"{case}/intervals.csv")
    of_assays = (rows["au"] * (rows["to"] - rows["from"]))[rows["unit"] == "Ore"].sum()
    holes = lf.io.read_drillholes(shared(f"{case}/collars.csv"), intervals=shared(f"{case}/intervals.csv"))
    kept, dropped = (_metal(each, "au")[each["unit"] == "Ore"].sum() for each in _both_ways(holes, 2))
    print(f"  short_ore_dropped: grade times length in the ore is {of_assays:.6g} in the assays")
    print(f"    and {kept:.6g} in 2 m composites. With short ones dropped it is {dropped:.6g}", flush=True)


def _tom_zone() -> None:
    data = shared("surveys/tom_zone")
    tables = data / "collar.csv", data / "survey.csv", [data / "assay.csv", data / "interp.csv"]
    holes = lf.io.read_drillholes(*tables, headers={"logged unit": "code"}, messages=lf.Messages())
    assays = columns("surveys/tom_zone/assay.csv")
    kept, dropped = _both_ways(holes, _TOM_ZONE_LENGTH)
    print(f"  Tom zone: grade times length, in {len(kept['to']):,} composites of {_TOM_ZONE_LENGTH:g} m, by unit")
    for name in ("Zn_pct", "Pb_pct", "Ag_ppm"):
        before = np.nansum(assays[name] * (assays["depth_to"] - assays["depth_from"]))
        after, lost = _metal(kept, name).sum(), 1 - _metal(dropped, name).sum() / before
        print(f"    {name}: {before:,.2f} before and {after:,.2f} after. Dropping short ones loses {lost:.1%}")
