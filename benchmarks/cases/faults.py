"""Faulted models against their truth, or against data that were hidden from them."""

from pathlib import Path

import numpy as np

import faulted_worlds
import lithofield as lf
import real_maps
from harness import lithofield, show
from shared_data import shared

SEEDS = range(6)
DEALINGS = range(4)
PLAIN = lf.PotentialOptions(inference="off")


def faults(folder: Path) -> None:
    """Wells across four kinds of fault, Claudius D, and Turner with its 17 faults."""
    for name, movement in faulted_worlds.MOVEMENTS.items():
        wells = [faulted_worlds.Wells(movement, seed) for seed in SEEDS]
        inferred = np.mean([each.error(each.model()) for each in wells])
        plain = np.mean([each.error(lf.fit_model(each.data(), PLAIN, faulted_worlds.COLUMN)) for each in wells])
        print(f"  40 wells, {name:<12} RMS error {inferred:.2f} m; {plain:.2f} m with Inference Off", flush=True)

    data, column, hidden = real_maps.claudius_with_fault()
    hidden = hidden.take(hidden.surface == "D")
    errors = [real_maps.vertical_error(lf.fit_model(data, options, column), hidden) for options in (None, PLAIN)]
    print("  Claudius D: RMS error {:.1f} m; {:.1f} m with Inference Off".format(*errors), flush=True)

    for label, (data, column) in [("with", real_maps.turner_with_faults()), ("without", real_maps.turner())]:
        shares = [real_maps.share_astray(data, column, real_maps.units_by, dealing) for dealing in DEALINGS]
        each = ", ".join(f"{share:.1%}" for share in shares)
        print(f"  Turner {label} faults: {np.mean(shares):.1%} of hidden contacts astray ({each})", flush=True)
    _time_turner()


def _time_turner() -> None:
    files = shared("maps/turner_syncline")
    inputs = {
        "Contacts": [files / "contacts_clean.csv", files / "faults.csv"],
        "Orientations": [files / "orientations_clean.csv", files / "fault_orientations.csv"],
    }
    column = real_maps.turner_with_faults()[1]
    text = "\n".join(
        f"{entry.surface}, {entry.series}, {entry.relation}, {';'.join(entry.stops_on)}" for entry in column
    )
    show("Turner with its 17 faults, on 64^3", lithofield("PotentialField", inputs, repeats=1, ColumnText=text))
