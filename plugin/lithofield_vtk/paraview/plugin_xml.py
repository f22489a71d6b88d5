"""The ParaView plugin: XML that names the Python filter classes.

Plugins written with ParaView's decorators do not load on ParaView 5.11 with Python 3.11. This kind does.
"""

import inspect
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element, SubElement, fromstring, indent, tostring

from ..environment import GATEWAY
from ..filters import FILTERS, WRITERS
from ..filters.io.writers import Writer
from ..filters.modelling.column_panel import ROWS_GROUP
from ..framework.declaration import RENDER_VIEW, SECTION_VIEW, STEREONET_VIEW, Group, Input, Property, label_of
from ..framework.filter import Filter

_NUMERIC = "VTK_DOUBLE VTK_FLOAT VTK_INT VTK_LONG VTK_LONG_LONG VTK_SHORT VTK_UNSIGNED_CHAR"
_TAGS = {
    bool: "IntVectorProperty",
    int: "IntVectorProperty",
    float: "DoubleVectorProperty",
    str: "StringVectorProperty",
}
# ParaView makes a script's name for an input from the ASCII letters of its label, so these small capitals add none.
_OPTIONAL = " (\u1d0f\u1d18\u1d1b\u026a\u1d0f\u0274\u1d00\u029f)"
# The group and the name of the proxy whose panel is one row of a column.
ROW_PROXY = ("misc", "LithofieldColumnRow")


def plugin_xml() -> str:
    root = Element("ServerManagerConfiguration")
    sources, filters, writers = (
        SubElement(root, "ProxyGroup", name=name) for name in ("sources", "filters", "writers")
    )
    for cls in FILTERS:
        _add_proxy(filters if cls.inputs else sources, cls)
    for writer in WRITERS:
        _add_proxy(writers, writer)
    _add_row_proxy(SubElement(root, "ProxyGroup", name=ROW_PROXY[0]))
    views = SubElement(root, "ProxyGroup", name="views")
    for name in (SECTION_VIEW, STEREONET_VIEW):
        _add_flat_view(views, name)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _child(parent: Element, tag: str, **attributes: Any) -> Element:
    return SubElement(parent, tag, {name.rstrip("_"): str(value) for name, value in attributes.items()})


def _document(element: Element, text: str, **attributes: str) -> None:
    _child(element, "Documentation", **attributes).text = text.replace("`", "'")


def _add_proxy(group: Element, cls: type[Filter]) -> None:
    name = cls.__name__
    proxy = _child(
        group,
        "WriterProxy" if issubclass(cls, Writer) else "SourceProxy",
        name=name,
        label=label_of(name),
        class_=f"{GATEWAY}.{name}",
        si_class="vtkSIPythonSourceProxy",
    )
    text = inspect.cleandoc(cls.__doc__ or "")
    _document(proxy, text, short_help=text.splitlines()[0], long_help=" ".join(text.split()))
    for port, source in enumerate(cls.inputs):
        _add_input(proxy, port, source)
    for port, output in enumerate(cls.outputs):
        _child(proxy, "OutputPort", index=port, name=output.name)
    if cls.outputs:
        _add_messages(proxy)
    for declared in cls.properties():
        _add_property(proxy, declared, cls)
    if cls.has_time_steps:
        times = _child(proxy, _TAGS[float], name="TimestepValues", information_only=1, repeatable=1)
        _child(times, "TimeStepsInformationHelper")
    for panel_group in cls.groups:
        add = _add_line if panel_group.is_line else _add_rows if panel_group.cells else _add_group
        add(proxy, panel_group)
    _add_hints(proxy, cls)


def _add_hints(proxy: Element, cls: type[Filter]) -> None:
    hints = fromstring(f"<Hints>{cls.hints}</Hints>")
    if issubclass(cls, Writer):
        proxy.set("supports_parallel", "1")
        _child(hints, "WriterFactory", extensions=cls.extensions, file_description=cls.description)
    elif hints.find("ReaderFactory") is None:
        _child(hints, "ShowInMenu", category="Geology")
        _child(hints, "Visibility", replace_input=0)
    for port, output in enumerate(cls.outputs):
        if output.view:
            _child(hints, "View", type=output.view, port=port)
        if output.view and output.type != "vtkTable":
            # The icon would otherwise be that of the view.
            _child(hints, "PipelineIcon", name="GEOMETRY", port=port)
    proxy.append(hints)


def _add_messages(proxy: Element) -> None:
    element = _child(proxy, _TAGS[str], name="Messages", command="GetMessages", information_only=1)
    element.attrib.update(label="Messages", number_of_elements="1", default_values="", panel_visibility="default")
    _child(element, "SimpleStringInformationHelper")
    _document(element, "What the last Apply assumed or doubts, the gravest first.")
    _child(_child(element, "Hints"), "Widget", type="multi_line")


def _add_group(proxy: Element, group: Group) -> None:
    element = _child(proxy, "PropertyGroup", label=group.label)
    for declared in group.properties:
        # ParaView 5.11 draws a list with no label, so each gets a group for one.
        if declared.list_of and declared.arrays_of is None:
            label = label_of(declared.name) + (f" ({', '.join(declared.columns)})" if declared.columns else "")
            _child(_child(proxy, "PropertyGroup", label=label), "Property", name=declared.name)
        else:
            _child(element, "Property", name=declared.name)


def _add_line(proxy: Element, group: Group) -> None:
    element = _child(proxy, "PropertyGroup", label=group.label, panel_widget="InteractivePolyLine")
    _child(element, "Property", function="HandlePositions", name=group.properties[0].name)


def _add_rows(proxy: Element, group: Group) -> None:
    _add_listing(proxy, "FoundSurfaces", "ListSurfaces")
    element = _child(proxy, "PropertyGroup", label=group.label, panel_widget="PropertyCollection")
    for declared, cell in zip(group.properties, group.cells):
        _child(element, "Property", function=cell.name, name=declared.name)
    hints = _child(element, "Hints")
    _child(hints, "PropertyCollectionWidgetPrototype", group=ROW_PROXY[0], name=ROW_PROXY[1])
    assert group.properties[0].shown_when
    _show_when(hints, group.properties[0].shown_when[0], ["1"])


def _add_row_proxy(group: Element) -> None:
    proxy = _child(group, "Proxy", name=ROW_PROXY[1], label="Row")
    for cell in ROWS_GROUP.cells:
        element = _child(proxy, _TAGS[str], name=cell.name, label=label_of(cell.name), number_of_elements=1)
        element.set("default_values", cell.default)
        _document(element, cell.help)
        if cell.choices:
            domain = _child(element, "StringListDomain", name="list")
            for text in cell.choices:
                _child(domain, "String", value=text)
        if cell.shown_when:
            _show_when(_child(element, "Hints"), *cell.shown_when)


def _add_flat_view(group: Element, name: str) -> None:
    """A render view under another name, so that Apply opens one for a flat section or a stereonet."""
    view = _child(group, "RenderViewProxy", name=name, label=label_of(name), class_="vtkPVRenderView")
    view.attrib.update(base_proxygroup="views", base_proxyname=RENDER_VIEW)
    view.set("processes", "client|renderserver|dataserver")


def _add_listing(proxy: Element, name: str, command: str) -> None:
    """Texts that the filter gives when asked."""
    listed = _child(proxy, _TAGS[str], name=name, command=command, information_only=1)
    listed.attrib.update(repeat_command="1", number_of_elements_per_command="1", panel_visibility="never")


def _show_when(hints: Element, other: str, values: Iterable[str]) -> None:
    shown = " ".join(values)
    _child(hints, "PropertyWidgetDecorator", type="GenericDecorator", mode="visibility", property=other, values=shown)


def _add_input(proxy: Element, port: int, source: Input) -> None:
    # With no Optional hint, ParaView asks for all the inputs when the filter is added, and accepts empty ones.
    label = label_of(source.name) + _OPTIONAL * (port > 0)
    element = _child(proxy, "InputProperty", name=source.name, label=label, port_index=port)
    if source.many:
        element.attrib.update(command="AddInputConnection", clean_command=f"Clear{source.name}", multiple_input="1")
    else:
        element.attrib.update(command="SetInputConnection", null_on_empty="1")
    groups = _child(element, "ProxyGroupDomain", name="groups")
    for name in ("sources", "filters"):
        _child(groups, "Group", name=name)
    types = _child(element, "DataTypeDomain", name="input_type")
    for data_type in source.types:
        _child(types, "DataType", value=data_type)
    _child(element, "InputArrayDomain", name="arrays", attribute_type="any", optional=1)
    if source.field_components:
        _child(
            element,
            "InputArrayDomain",
            name="field",
            attribute_type="field",
            number_of_components=source.field_components,
        )
    _document(element, "Optional. " * (port > 0) + source.help)


def _stored(declared: Property, value: Any) -> str:
    if declared.choices:
        return str(declared.choices.index(value))
    return str(int(value) if isinstance(value, bool) else value)


def _add_property(proxy: Element, declared: Property, cls: type[Filter]) -> None:
    name = declared.name
    if declared.arrays_of is not None and not declared.list_of:
        # The filter lists the arrays itself. ParaView's own list would select the first array unasked.
        _add_listing(proxy, f"{name}Choices", f"List{name}")
    element = _child(proxy, _TAGS[int if declared.choices else declared.item_type], name=name, label=label_of(name))
    if declared.list_of:
        element.attrib.update(command=f"Add{name}", clean_command=f"Clear{name}", repeat_command="1")
        element.attrib.update(number_of_elements="0", number_of_elements_per_command=str(len(declared.columns) or 1))
    else:
        defaults = declared.default if isinstance(declared.default, tuple) else (declared.default,)
        element.attrib.update(command=f"Set{name}", number_of_elements=str(len(defaults)))
        element.set("default_values", " ".join(_stored(declared, value) for value in defaults))
    if declared.for_views:
        del element.attrib["command"]
    if declared.advanced:
        element.set("panel_visibility", "advanced")
    _add_domain(element, declared)
    _document(element, declared.help)
    hints = _child(element, "Hints")
    if declared.list_of:
        # A list starts empty, whatever there is to choose from.
        _child(hints, "NoDefault")
    if declared.multi_line:
        _child(hints, "Widget", type="multi_line")
    if declared.shown_when:
        other, values = declared.shown_when
        control = next(item for item in cls.properties() if item.name == other)
        _show_when(hints, other, (_stored(control, value) for value in values))


def _add_domain(element: Element, declared: Property) -> None:
    """The values that a property may take, from which ParaView chooses its widget."""
    if declared.choices:
        domain = _child(element, "EnumerationDomain", name="enum")
        for number, text in enumerate(declared.choices):
            _child(domain, "Entry", value=number, text=text)
    elif declared.item_type is bool:
        _child(element, "BooleanDomain", name="bool")
    elif declared.file_extensions:
        _child(element, "FileListDomain", name="files")
    elif declared.arrays_of is not None and declared.list_of:
        required = _child(
            _child(element, "ArrayListDomain", name="list", input_domain_name="arrays", data_type=_NUMERIC),
            "RequiredProperties",
        )
        _child(required, "Property", name=declared.arrays_of, function="Input")
    elif declared.arrays_of is not None:
        required = _child(_child(element, "StringListDomain", name="list"), "RequiredProperties")
        _child(required, "Property", name=f"{declared.name}Choices", function="ArrayList")
