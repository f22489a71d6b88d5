"""The inputs of `../shared/cases/layers`, and what tests read from models of them."""

import numpy as np

from lithofield import Contacts, Entry, Orientations, StructuralData
from shared_data import columns, stacked

A_TO_F = [Entry(name, "pile") for name in "ABCDEF"]


def layer_case(name, contacts="contacts"):
    picks = columns(f"cases/layers/{name}/{contacts}.csv")
    potential = picks["potential"] if "potential" in picks.dtype.names else np.nan
    found = Contacts(stacked(picks, "x y z"), surface=picks["surface"], potential=potential)
    if name == "basin":
        return StructuralData(found)
    dips = columns(f"cases/layers/{name}/dips.csv")
    normals = stacked(dips, "nx ny nz") if "nx" in dips.dtype.names else np.tile([0.0, 0, 1], (len(dips), 1))
    return StructuralData(found, Orientations(stacked(dips, "x y z"), normals))


def units_down(model, x, y, top, bottom):
    """The unit at every metre of a vertical hole."""
    heights = np.arange(top, bottom, -1.0)
    return model.units(np.column_stack([np.full(len(heights), x), np.full(len(heights), y), heights]))


def warnings_of(model):
    return [text for text in model.messages if "Warning:" in text or "Conflict:" in text]
