"""Keeping the Properties panel of Lithofield's filters filled in."""

from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper

from lithofield.host import CONFORMABLE, line_across, named_as_fault, readable_exaggeration

from ...filters.modelling.column_panel import ROWS_GROUP
from ...framework.gridded import EXAGGERATION
from ..plugin_xml import ROW_PROXY
from .proxies import Port, is_ours, store, value_of, values_of

_SURFACES, _RELATIONS, *_OTHER_CELLS = (declared.name for declared in ROWS_GROUP.properties)


def follow(source: Any) -> None:
    """ParaView asks a filter for its messages only before it runs."""
    source.AddObserver("UpdateDataEvent", lambda own, _: own.UpdatePropertyInformation(own.GetProperty("Messages")))
    if source.GetXMLName() == "CrossSection":
        source.GetProperty("Points").AddObserver("UncheckedPropertyModifiedEvent", _keep_line_on_top)
    if source.GetProperty("EditColumn"):
        _offer_surfaces(source, values_of(source, _SURFACES))
        source.AddObserver("UpdateDataEvent", lambda own, _: _offer_surfaces(own, _found_surfaces(own)))
        source.GetProperty("EditColumn").AddObserver("UncheckedPropertyModifiedEvent", _start_rows)


def _found_surfaces(model: Any) -> list[str]:
    model.UpdatePropertyInformation(model.GetProperty("FoundSurfaces"))
    return values_of(model, "FoundSurfaces")


def _start_rows(tick_box: Any, _: str) -> None:
    """When the user ticks Edit Column, and has not yet pressed Apply."""
    model = tick_box.GetParent()
    if tick_box.GetUncheckedElement(0) and not tick_box.GetElement(0) and not values_of(model, _SURFACES):
        names = _found_surfaces(model)
        _offer_surfaces(model, names)
        store(model, _SURFACES, names)
        store(model, _RELATIONS, ["fault" if named_as_fault(name) else CONFORMABLE for name in names])
        for cells in _OTHER_CELLS:
            store(model, cells, [""] * len(names))


def _offer_surfaces(model: Any, names: list[str]) -> None:
    """A row knows nothing of its filter, so its drop-down's names go into the definition that rows are made from."""
    definition = model.GetSessionProxyManager().GetProxyDefinition(*ROW_PROXY)
    cell = definition.GetNestedElement(0)
    choices = cell.FindNestedElementByName("StringListDomain")
    if choices is None:
        choices = _add_element(cell, "StringListDomain", name="list")
        # A new row has no surface, until one is chosen.
        _add_element(choices, "String", value="")
    offered = [
        choices.GetNestedElement(row).GetAttribute("value") for row in range(choices.GetNumberOfNestedElements())
    ]
    for name in dict.fromkeys(names):
        if name not in offered:
            _add_element(choices, "String", value=name)


def _add_element(parent: Any, tag: str, **attributes: str) -> Any:
    element = parent.NewInstance()
    element.SetName(tag)
    for name, value in attributes.items():
        element.AddAttribute(name, value)
    parent.AddNestedElement(element)
    return element


def prepare(source: Any) -> None:
    """For a filter that the user has just chosen from the menu. A section gets a line to drag."""
    if source.GetXMLName() != "CrossSection":
        return
    cut = Port.feeding(source)
    if cut and is_ours(cut.source) and cut.source.GetProperty("BuildSolids"):
        _connect_model(source, cut.source)
        cut = Port(cut.source, 0)
    if cut and not cut.is_empty:
        west, east, south, north, bottom, top = cut.data.GetBounds()
        store(source, "Points", line_across([west, east, south, north, bottom, _top_of(cut)]))
        length = max(east - west, north - south)
        readable = readable_exaggeration(length, top - bottom) if top > bottom else 1.0
        store(source, EXAGGERATION.name, _stretch_of(cut) if _stretch_of(cut) != 1 else readable)
    source.UpdateVTKObjects()


def _stretch_of(port: Port) -> float:
    return float(value_of(port.source, EXAGGERATION.name) or 1.0)


def _top_of(port: Port) -> float:
    """As it is drawn. ParaView does not stretch a line with the model."""
    return float(port.data.GetBounds()[5]) * _stretch_of(port)


def _keep_line_on_top(points: Any, _: str) -> None:
    """A point that is dragged in an oblique view would sink into the solids, where it cannot be seen."""
    section = points.GetParent()
    dragged = [points.GetUncheckedElement(index) for index in range(points.GetNumberOfUncheckedElements())]
    cut = Port.feeding(section)
    if dragged == values_of(section, "Points") or cut is None or cut.is_empty:
        return
    top = _top_of(Port(cut.source, 0) if is_ours(cut.source) else cut)
    if any(height != top for height in dragged[2::3]):
        points.SetUncheckedElements(
            [top if index % 3 == 2 else each for index, each in enumerate(dragged)], len(dragged)
        )


def _connect_model(section: Any, model: Any) -> None:
    """Whichever of the model's outputs was selected, only Solids can be meant. Its faults belong on a section too."""
    vtkSMPropertyHelper(section, "Input").Set(model, model.GetOutputPortIndex("Solids"))
    if value_of(section, "Surfaces") is None:
        vtkSMPropertyHelper(section, "Surfaces").Set(model, model.GetOutputPortIndex("Surfaces"))
