"""What Kriging and Simulation share: their inputs, their model and their neighbourhood."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lithofield import Block, InputError, KrigingOptions, Messages, Transform, VariogramModel, format_model, parse_model
from lithofield.host import (
    AUTOMATIC,
    OFFSET,
    PROPORTION,
    Columns,
    Floats,
    Recipe,
    Texts,
    Units,
    about_domain,
    choices,
    name_key,
    proportioned,
    quoted,
    read_recipes,
    sites_of,
    trends_of,
)
from lithofield.io import Table

from ...conversion.inputs.tables import array_names, field_texts, read_tables
from ...framework.declaration import NOT_SHOWN, Group, Input, Output, Property, choice
from ...framework.locations import LOCATIONS
from .domains import DomainedFilter, domain_group
from .results import NamedResults
from .sampled import LAYERING, SAMPLES

ESTIMATING_INPUTS = (
    SAMPLES,
    Input(
        "Model", "Variogram's Model, or a table with the same columns. It also gives the variables and their transform."
    ),
    Input(
        "AnisotropyGrid",
        "A regular grid of squared ellipsoids, such as Convolution Anisotropy's Grid, of long axes, or of normals, "
        "such as a model's `Gradient`.",
        types=("vtkDataSet",),
    ),
    LOCATIONS,
    LAYERING,
    Input(
        "Trends",
        "Lines for the long axes to follow, such as a valley's axis. They steer Local Anisotropy, if that is on.",
        many=True,
    ),
)
ELLIPSOIDS = Output(
    "Ellipsoids",
    "Glyphs of the model's main ellipsoid at a spread of the samples, with their `Ranges` and `Ratio`.",
    view=NOT_SHOWN,
    in_tuple=False,
)
MODEL_GROUP = Group(
    "Model",
    (
        Property("ModelText", "", "Such as: 0.05 nugget + 0.6 spherical(900). Empty uses Model, or else fits one."),
        Property(
            "AnisotropyArray",
            AUTOMATIC,
            "The tensors or vectors of Anisotropy Grid.",
            arrays_of="AnisotropyGrid",
            advanced=True,
        ),
        Property(
            "AnisotropyRatio",
            2.0,
            "For a grid of vectors, or for Trends, the long range over the short. 0 fits it to the samples.",
            advanced=True,
        ),
        choice(
            "GridVectors",
            choices(KrigingOptions, "grid_vectors"),
            "Whether a grid's vectors are the long axes, or normals to the layering. Automatic takes a `Gradient` "
            "for normals, and fits their ratio while Anisotropy Ratio is left at 2.",
            advanced=True,
        ),
        Property(
            "LocalAnisotropy",
            False,
            "Learn from the samples how the ellipsoid varies. That is kept if it predicts hidden samples better.",
            advanced=True,
        ),
    ),
)
DOMAIN_GROUP = domain_group(
    Property(
        "LocationsDomainArray",
        AUTOMATIC,
        "The unit in Locations. Automatic takes the units' proportions, or the same name, or `Unit`, or else the "
        "nearest sample's.",
        arrays_of="Locations",
        advanced=True,
    )
)
NEIGHBORHOOD = (
    choice(
        "Neighborhood",
        choices(KrigingOptions, "neighborhood"),
        "The samples that each target uses. Automatic takes all of up to 1,500.",
    ),
    Property("Neighbors", 32, "How many of the nearest samples of each variable are used."),
    choice(
        "Search",
        choices(KrigingOptions, "search"),
        "Rank neighbours by the model's main ellipsoid, or by plain distance.",
        advanced=True,
    ),
)

# Gives the model and the transforms of a domain.
ByDomain = Callable[[str], tuple[VariogramModel | None, dict[str, Transform]]]


def _says_more_than_a_model(table: Table) -> bool:
    recipes = read_recipes(table)[0]
    return any(recipes) or any(how != Transform() for each in recipes.values() for how in each.transforms.values())


class EstimatingFilter(DomainedFilter, NamedResults):
    """A filter that takes samples and a variogram model, and fills a grid."""

    def footprint(self) -> tuple[Floats, Floats]:
        sites = self.cache.get(
            "sites", self.stamp("Input"), Messages(), lambda own: sites_of(self.tables("Input"), own)
        )
        if len(sites) == 0:
            raise InputError("there are no samples. Connect points with values to Input.")
        spans = np.ptp(sites.points, axis=0) > 0
        return sites.points, 0.01 * (spans if spans.any() else np.array([1, 1, 0]))

    def _table_of_models(self) -> tuple[dict[str, Recipe], str]:
        """The Model input's recipes by domain, and the array of domains that it names."""
        tables = self.tables("Model")
        if self.settings["ModelText"].strip() or not self.connected("Model"):
            return {}, ""
        if not tables:
            raise InputError("Model is empty. Turn on Variogram's Fit Model, or disconnect it.")
        own, wanted = tables[0].table.units.plan, (self.length_units() or Units()).plan
        if own and wanted and own != wanted:
            raise InputError(
                f"Model's ranges are in {own}, and the samples in {wanted}. Fit it to samples in {wanted}."
            )
        return read_recipes(tables[0].table)

    def domain_array(self) -> str:
        recipes, array = self._table_of_models()
        name = super().domain_array() or array
        if any(recipes) and not name:
            raise InputError("Model has a model for each domain. Set Domain Array.")
        return name

    def given_recipes(self, messages: Messages) -> dict[str, Recipe]:
        """The models, with the transforms that their table states. That under "" serves any domain without its own."""
        recipes = self._table_of_models()[0]
        for name, recipe in recipes.items():
            assert recipe.model
            messages.note(f"Model: {format_model(recipe.model)}", subject=name)
        if self.settings["ModelText"].strip():
            for each in self.tables("Model"):
                messages.note("Model Text is used, and not the Model input.")
                if _says_more_than_a_model(each.table):
                    messages.warn(
                        "with Model Text, the domains, caps and transforms of Model are not used. Set them here, or "
                        "clear Model Text and use Domain Models."
                    )
            recipes[""] = Recipe(parse_model(self.settings["ModelText"]))
        for name, text in self.by_domain("DomainModels").items():
            with about_domain(name, messages):
                recipes[name] = replace(recipes.get(name) or recipes.get("", Recipe()), model=parse_model(text))
        return recipes

    def given_models(self) -> list[VariogramModel | None]:
        return [recipe.model for recipe in self.given_recipes(Messages()).values()] or [None]

    def variables(self) -> tuple[str, tuple[str, ...]]:
        model = self.given_models()[0]
        variable, secondary = self.settings["Variable"], self.settings["SecondaryVariables"]
        if variable == AUTOMATIC and model is not None and model.variables[0]:
            return model.variables[0], secondary or model.variables[1:]
        return variable, secondary

    def recipes(self, names: tuple[str, ...], messages: Messages) -> ByDomain:
        """For any domain: its model, and the panel's transforms, completed by those that the model was fitted under."""
        given = self.given_recipes(messages)
        common = self.transforms(names, messages)
        array = self._table_of_models()[1]
        if array and array != self.domain_array():
            messages.warn(f"Model's domains are those of '{array}', but Domain Array is '{self.domain_array()}'.")

        def recipe_of(domain: str) -> tuple[VariogramModel | None, dict[str, Transform]]:
            stated = given.get(domain) or given.get("", Recipe())
            with about_domain(domain, messages) as said:
                transforms = self._merged(self.in_domain(domain, common, names), stated.transforms, said)
            return stated.model, transforms

        return recipe_of

    def _merged(
        self, merged: dict[str, Transform], stated: Mapping[str, Transform], messages: Messages
    ) -> dict[str, Transform]:
        for name in [name for name in merged if name in stated]:
            own, other = merged[name], stated[name]
            if own.kind == "none" and other.kind != "none":
                messages.note(f"The transform of '{name}', {other.kind}, comes from Model.")
            elif own.kind != other.kind and not (self.has_time_steps and own.kind == "normal score"):
                raise InputError(
                    f"Transform is {own.kind}, but Model was fitted to '{name}' with the transform {other.kind}. "
                    "Set the same in both."
                )
            cap, threshold = (
                a if a is not None else b for a, b in [(own.cap, other.cap), (own.threshold, other.threshold)]
            )
            merged[name] = replace(
                other, kind=other.kind if own.kind == "none" else own.kind, cap=cap, threshold=threshold
            )
        return merged

    def target_parts(self, locations: Any, known: set[str], block: Block | None) -> Columns | None:
        """The arrays of blocks that have proportions of the samples' domains, unless the user chose another array."""
        if not (locations and block and any(block.size)) or self.settings["LocationsDomainArray"] != AUTOMATIC:
            return None
        if not _has_proportions(locations, known):
            return None
        table = next(iter(read_tables(locations, "Locations")), None)
        if table is None:
            return None
        return {name: table.numbers(name) for name in table.columns if name.startswith((PROPORTION, OFFSET))}

    def target_domains(self, locations: Any, known: set[str], messages: Messages) -> Texts | None:
        """None if the targets have none of their own. `known` are the samples'."""
        table = next(iter(read_tables(locations, "Locations")), None) if locations else None
        chosen = self.settings["LocationsDomainArray"]
        usual = [name for name in (self.domain_array(), "Unit") if table and name in table.columns]
        if table and chosen == AUTOMATIC and not self.has_blocks() and _has_proportions(locations, known):
            messages.warn(
                "Locations has the domains' proportions, but is read as points, so each takes one domain. "
                "To give each part of a block its own grade, turn on Block Model."
            )
        if table is None or (chosen == AUTOMATIC and not usual):
            messages.note("The targets have no domains of their own, so each takes that of the nearest sample.")
            return None
        name = usual[0] if chosen == AUTOMATIC else chosen
        domains = table.texts(name)
        labels = np.array(field_texts(locations, f"{name}Names"))
        if set(map(name_key, known)) & set(map(name_key, labels.tolist())):
            domains = labels[table.scalars(name).astype(int)]
        found, index = np.unique(domains, return_inverse=True)
        spellings = {name_key(each): each for each in sorted(known)}
        matched = [each if each in known else spellings.get(name_key(each), each) for each in found.tolist()]
        domains = np.array(matched)[index]
        unmatched = [each for each in matched if each and each not in known]
        if unmatched:
            messages.note(f"No sample is in these domains of Locations: {quoted(unmatched)}.")
        if self.piece.count == 1 and not np.isin(domains, list(known)).any():
            raise InputError(f"'{name}' of Locations names none of the samples' domains. See Locations Domain Array.")
        # Blanks draw no warning from the engine: a rank's piece may well lie outside every domain.
        return np.where(np.isin(domains, unmatched), "", domains)

    def _trends(self, messages: Messages) -> list[Floats]:
        tables = self.tables("Trends")
        if self.connected("Trends") and not tables:
            raise InputError("Trends is empty. Connect lines to it, or disconnect it.")
        return trends_of(tables, messages)

    def common_options(self, messages: Messages) -> dict[str, Any]:
        return {
            "means": self.settings["Mean"],
            "neighborhood": self.choice("Neighborhood"),
            "neighbors": self.settings["Neighbors"],
            "search": self.choice("Search"),
            "anisotropy": self.regular_grid("AnisotropyGrid", "AnisotropyArray", (6, 9, 3), messages),
            "anisotropy_ratio": self.settings["AnisotropyRatio"],
            "layering": self.layering(),
            "grid_vectors": self.choice("GridVectors"),
            "local_anisotropy": self.settings["LocalAnisotropy"],
            "trends": self._trends(messages),
        }


def _has_proportions(locations: Any, domains: set[str]) -> bool:
    units = set(map(name_key, proportioned(array_names(locations))))
    return not units.isdisjoint(map(name_key, domains))
