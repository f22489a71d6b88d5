"""Reading and setting ParaView's proxies, the same in every version."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from paraview.modules import vtkRemotingViews
from paraview.modules.vtkPVVTKExtensionsCore import vtkStringList
from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper, vtkSMProxyIterator

from ...conversion.inputs.tables import field_texts, leaves
from ...environment import GATEWAY

POINTS, CELLS = 0, 1
# From 5.12 these functions have a class of their own.
colouring = getattr(vtkRemotingViews, "vtkSMColorMapEditorHelper", vtkRemotingViews.vtkSMPVRepresentationProxy)


def registered(manager: Any, group: str) -> Iterator[Any]:
    iterator = vtkSMProxyIterator()
    iterator.SetSessionProxyManager(manager)
    iterator.SetModeToOneGroup()
    iterator.Begin(group)
    while not iterator.IsAtEnd():
        yield iterator.GetProxy()
        iterator.Next()


def values_of(proxy: Any, name: str) -> list[Any]:
    """Empty if the proxy has no such property."""
    found = proxy.GetProperty(name)
    if found is None:
        return []
    if found.IsA("vtkSMProxyProperty"):
        return [found.GetProxy(index) for index in range(found.GetNumberOfProxies())]
    return [found.GetElement(index) for index in range(found.GetNumberOfElements())]


def value_of(proxy: Any, name: str) -> Any:
    return next(iter(values_of(proxy, name)), None)


def store(proxy: Any, name: str, value: Any) -> None:
    """Set a property without sending it on."""
    found = proxy.GetProperty(name)
    if not isinstance(value, list | tuple):
        vtkSMPropertyHelper(proxy, name).Set(0, value)
    elif found.IsA("vtkSMStringVectorProperty"):
        texts = vtkStringList()
        for text in value:
            texts.AddString(text)
        found.SetElements(texts)
    else:
        found.SetElements(value, len(value))


def change(proxy: Any, **values: Any) -> None:
    """Set those of the properties that this version's proxy has."""
    for name, value in values.items():
        if proxy.GetProperty(name) is not None:
            store(proxy, name, value)
    proxy.UpdateVTKObjects()


def is_ours(source: Any) -> bool:
    return str(source.GetVTKClassName()).startswith(GATEWAY)


@dataclass(frozen=True)
class Port:
    """An output of a source, as the GUI knows it."""

    source: Any
    index: int

    @classmethod
    def feeding(cls, proxy: Any, name: str = "Input") -> "Port | None":
        inputs = proxy.GetProperty(name)
        if inputs is None or not inputs.IsA("vtkSMInputProperty") or value_of(proxy, name) is None:
            return None
        return cls(inputs.GetProxy(0), inputs.GetOutputPortForConnection(0))

    @property
    def name(self) -> str:
        """Such as "PotentialField.Solids". Empty if the source is not one of Lithofield's."""
        return f"{self.source.GetXMLName()}.{self.source.GetOutputPortName(self.index)}" * is_ours(self.source)

    @property
    def data(self) -> Any:
        return self.source.GetDataInformation(self.index)

    @property
    def is_empty(self) -> bool:
        return not (self.data.GetNumberOfPoints() or self.data.GetNumberOfRows())

    def texts(self, name: str) -> list[str]:
        """Of a field array. What the GUI knows of one stops at its sixth value, so this needs the built-in server."""
        algorithm = self.source.GetClientSideObject()
        data = algorithm.GetOutputDataObject(self.index) if algorithm else None
        parts = (data, *leaves(data)) if data else ()
        return next(filter(None, (field_texts(part, name) for part in parts)), [])

    def place_of(self, array: str) -> int | None:
        """POINTS or CELLS, or None if there is no such array."""
        places = (place for place in (CELLS, POINTS) if self.data.GetArrayInformation(array, place))
        return next(places, None)

    def shown_in(self, view: Any) -> Any:
        return view.FindRepresentation(self.source, self.index)


def displays_in(view: Any) -> list[tuple[Any, Port]]:
    """The representations of data, each with what it shows."""
    shown = ((each, Port.feeding(each)) for each in values_of(view, "Representations") if each is not None)
    return [(display, port) for display, port in shown if port is not None]


def colour_array(display: Any) -> str:
    return str((values_of(display, "ColorArrayName") or [""])[-1] or "")


def users_of(colours: Any) -> list[Any]:
    """The displays that a colour map colours now."""
    displays = registered(colours.GetSessionProxyManager(), "representations")
    return [each for each in displays if colour_array(each) and value_of(each, "LookupTable") is colours]
