"""Small helpers for tests of layered models."""

from dataclasses import replace

import numpy as np

from lithofield import PotentialOptions
from shared_data import columns, stacked

HEIGHTS = PotentialOptions(fit_as="heights")
FIELD = PotentialOptions(fit_as="field")


def field_of(model, series=0):
    return model._fitted.series[series].field


def heights_of(field, places):
    """The z of each surface of a vertical pile of heights, as (surfaces, places)."""
    at_zero = field.levels(np.column_stack([places[:, :2], np.zeros(len(places))]))
    return -np.maximum.accumulate(at_zero) / field.prepared.attitude.cosine


def with_points(data, points):
    return replace(data, contacts=replace(data.contacts, points=points))


def without_rows(data, rows):
    return replace(data, contacts=data.contacts.take(np.delete(np.arange(len(data.contacts)), rows)))


def names_at(model, points):
    return np.array(model.unit_names)[model.units(points)]


def share_against_truth(model, case):
    truth = columns(f"cases/holes/{case}/truth.csv")
    expected = np.where(np.isin(truth["unit"], model.unit_names), truth["unit"], "basement")
    return np.mean(names_at(model, stacked(truth, "x y z")) != expected)


def share_off_the_planes(model):
    """Against the truth that several of the shared cases have."""
    points = np.random.default_rng(0).uniform([50, 50, -100], [950, 950, 100], (5000, 3))
    x, y, z = points.T
    tops = np.array([60 - 0.02 * x, 20 - 0.03 * x + 0.01 * y, -40 - 0.03 * x])
    return np.mean(names_at(model, points) != np.array(["Clay", "Sand", "Marl", "Chalk"])[(z < tops).sum(axis=0)])
