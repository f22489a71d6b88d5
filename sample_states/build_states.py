"""Rebuilds the sample data and states: ./run pvbatch sample_states/build_states.py [NAME ...]"""

import re
import sys
from pathlib import Path
from typing import Any

from paraview import simple as pv

from lithofield.support.colours import as_fractions
from lithofield_vtk.conversion.looks import ENTROPY, ENTROPY_COLOURS
from lithofield_vtk.environment import SAMPLES
from lithofield_vtk.paraview.display import show_chart, show_named, show_stereonet

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE))

import synthetic  # noqa: E402
from block import BOUNDS  # noqa: E402

INK = [0.1, 0.1, 0.1]
# ParaView 6.1 warns of formats in the style of printf. Without them, each version uses its own defaults.
PRINTF_FORMAT = re.compile(r' *<Property name="\w+Format"[^>]*>\s*<Element index="0" value="%[^>]*>\s*</Property>\n')


def table(name: str) -> Any:
    return pv.GeologyTableReader(FileName=str(HERE / "data" / name), registrationName=name)


def new_layout() -> Any:
    return pv.CreateLayout("Layout")


def render_view(layout: Any, cell: int = 0, title: str = "") -> Any:
    view = pv.CreateView("RenderView", UseColorPaletteForBackground=0, Background=[1, 1, 1])
    view.OrientationAxesLabelColor = INK
    pv.AssignViewToLayout(view, layout, cell)
    if title:
        pv.Show(pv.Text(Text=title, registrationName=f"Title: {title}"), view, Color=INK, FontSize=20)
    return view


def look(view: Any, direction: tuple[float, ...], zoom: float = 1.0) -> None:
    """Look at everything from `direction`, and darken the legends for the white background."""
    view.CameraFocalPoint, view.CameraPosition = [0, 0, 0], direction
    view.CameraViewUp = [0, 0, 1] if any(direction[:2]) else [0, 1, 0]
    pv.Render(view)
    pv.ResetCamera(view)
    view.GetActiveCamera().Dolly(zoom)
    for shown in view.Representations:
        if shown.GetXMLName() == "ScalarBarWidgetRepresentation":
            shown.TitleColor = shown.LabelColor = INK
    pv.Render(view)


def show_plain(source: Any, view: Any, colour: list[float] = INK, size: int = 7) -> Any:
    shown = pv.Show(source, view, PointSize=size, RenderPointsAsSpheres=1, LineWidth=3)
    shown.ColorArrayName = ["POINTS", ""]
    shown.DiffuseColor = shown.AmbientColor = colour
    return shown


def show_entropy(source: Any, view: Any) -> Any:
    shown = show_values(source, ENTROPY, view)
    shown.LookupTable.RGBPoints = [
        part for at, colour in ENTROPY_COLOURS.items() for part in (at, *as_fractions(colour))
    ]
    shown.LookupTable.ColorSpace, shown.LookupTable.AutomaticRescaleRangeMode = "RGB", "Never"
    return shown


def potential_field() -> None:
    contacts = table("folds_contacts.csv")
    model = pv.PotentialField(Contacts=contacts, Orientations=table("folds_dips.csv"), registrationName="Model")
    view = render_view(new_layout())
    show_named(pv.OutputPort(model, "Surfaces"), "SurfaceId", view)
    show_plain(contacts, view)
    look(view, (0.45, -1, 0.5), 1.3)


def show_values(source: Any, array: str, view: Any, place: str = "POINTS") -> Any:
    shown = pv.Show(source, view, Representation="Surface", Ambient=1, Diffuse=0)
    pv.ColorBy(shown, (place, array), separate=True)
    pv.GetColorTransferFunction(array, shown, separate=True).ApplyPreset("Viridis (matplotlib)", True)
    shown.SetScalarBarVisibility(view, True)
    return shown


def variogram() -> None:
    analysis = pv.Variogram(Input=table("soil.csv"), Variable="copper", Transform="Log", registrationName="Variogram")
    layout = new_layout()
    layout.SplitHorizontal(0, 0.55)
    chart = pv.CreateView("XYChartView")
    pv.AssignViewToLayout(chart, layout, 1)
    show_chart(analysis, chart)
    view = render_view(layout, 2, "Variogram map")
    show_values(pv.OutputPort(analysis, "Map"), "gamma", view)
    look(view, (0, 0, 1), 0.9)


def form_surfaces() -> None:
    dips = table("foliations.csv")
    model = pv.PotentialField(Contacts=None, Orientations=dips, registrationName="Form Surfaces")
    layout = new_layout()
    layout.SplitHorizontal(0, 0.6)
    view = render_view(layout, 1, "Form surfaces from foliations")
    show_named(pv.OutputPort(model, "Surfaces"), "SurfaceId", view)
    show_plain(dips, view)
    look(view, (-0.35, -1, 0.6), 0.8)
    beside = render_view(layout, 2)
    show_stereonet(pv.Stereonet(Input=dips, registrationName="Stereonet"), beside)
    beside.CameraParallelScale = 2.5


def curved_fold() -> None:
    outcrops, hinge = table("fold_outcrops.csv"), table("fold_hinge.csv")
    box = {"Contacts": outcrops, "AutomaticBounds": 0, "Bounds": [0, 10, 0, 10, 2.5, 5], "Resolution": [100, 100, 50]}
    models = {
        "Outcrops alone": (pv.PotentialField, {}),
        "Axes as tangents": (pv.PotentialField, {"FoldAxes": hinge, "FoldAxisUse": "Tangents"}),
        "Convolution anisotropy": (pv.ConvolutionAnisotropy, {"FoldAxes": hinge}),
        "Following the hinge": (pv.PotentialField, {"FoldAxes": hinge}),
    }
    layout = new_layout()
    layout.SplitVertical(0, 0.5)
    layout.SplitHorizontal(1, 0.5)
    layout.SplitHorizontal(2, 0.5)
    for cell, (title, (make, settings)) in enumerate(models.items(), 3):
        model, view = make(**box, **settings, registrationName=title), render_view(layout, cell, title)
        show_plain(pv.OutputPort(model, "Surfaces"), view, [0.95, 0.68, 0.25])
        pv.Show(model, view, Representation="Outline", AmbientColor=[0.6] * 3, DiffuseColor=[0.6] * 3)
        show_plain(outcrops, view, [0.0, 0.3, 0.8], 13)
        show_plain(hinge, view, [0.75, 0.0, 0.1], 7)
        view.OrientationAxesVisibility = 0
        look(view, (-0.55, -1, 1.05), 1.3)


def faulted_block() -> None:
    ports = {"Contacts": "contacts", "Orientations": "orientations", "Column": "column", "Topography": "ground"}
    inputs = {port: table(f"block_{name}.csv") for port, name in ports.items()}
    model = pv.PotentialField(**inputs, AutomaticBounds=0, Bounds=BOUNDS, BuildSolids=1, registrationName="Model")
    layout = new_layout()
    layout.SplitHorizontal(0, 0.5)
    for cell, port, array in [(1, "Solids", "Unit"), (2, "Surfaces", "SurfaceId")]:
        view = render_view(layout, cell, port)
        show_named(pv.OutputPort(model, port), array, view)
        look(view, (0.35, -1, 0.45), 1.0)


def geological_map() -> None:
    ports = {"Contacts": "contacts", "Orientations": "dips", "Column": "column", "Topography": "ground"}
    inputs = {port: table(f"map_{name}.csv") for port, name in ports.items()}
    bounds = [synthetic.EAST, synthetic.EAST + 8000, synthetic.NORTH, synthetic.NORTH + 8000, -1400, 800]
    model = pv.PotentialField(**inputs, AutomaticBounds=0, Bounds=bounds, BuildSolids=1, registrationName="Model")
    layout = new_layout()
    layout.SplitHorizontal(0, 0.5)
    for cell, title, direction in [(1, "The map, and its data", (0, 0, 1)), (2, "The model", (0.6, -1, 0.55))]:
        view = render_view(layout, cell, title)
        shown = show_named(pv.OutputPort(model, "Solids"), "Unit", view)
        if cell == 1:
            shown.SetScalarBarVisibility(view, False)
            show_plain(pv.OutputPort(model, "Residuals"), view, size=5)
        look(view, direction, 0.85)


def kriged_map() -> None:
    soil = table("soil.csv")
    analysis = pv.Variogram(Input=soil, Variable="copper", Transform="Log", registrationName="Variogram")
    model = pv.OutputPort(analysis, "Model")
    kriging = pv.Kriging(Input=soil, Model=model, Resolution=[200, 160, 1], registrationName="Kriging")
    layout = new_layout()
    layout.SplitHorizontal(0, 0.5)
    for cell, array in [(1, "Estimate"), (2, "Variance")]:
        view = render_view(layout, cell, f"{array} of log copper")
        show_values(kriging, array, view)
        look(view, (0, 0, 1), 0.95)


def layering() -> None:
    box = {"AutomaticBounds": 0, "Bounds": [0, 1000, 0, 1000, -340, -60]}
    beds = pv.PotentialField(
        Contacts=table("beds_contacts.csv"), **box, Resolution=[48, 48, 24], registrationName="Beds"
    )
    assays = table("beds_assays.csv")
    analysis = pv.Variogram(Input=assays, Layering=beds, registrationName="Variogram")
    section = {"AutomaticBounds": 0, "Bounds": [0, 1000, 420, 420, -340, -60], "Resolution": [250, 1, 100]}
    ways = {
        "Along the beds": {"Layering": beds, "Model": pv.OutputPort(analysis, "Model")},
        "One ellipsoid": {"ModelText": "0.1 nugget + exponential(300, 300, 35)"},
    }
    layout = new_layout()
    layout.SplitHorizontal(0, 0.62)
    layout.SplitVertical(1, 0.5)
    for cell, (title, settings) in enumerate(ways.items(), 3):
        view = render_view(layout, cell, title)
        kriging = pv.Kriging(Input=assays, **settings, **section, ComputeVariance=0, registrationName=title)
        show_values(kriging, "Estimate", view).SetScalarBarVisibility(view, False)
        view.OrientationAxesVisibility = 0
        look(view, (0, -1, 0), 2.0)
    chart = pv.CreateView("XYChartView")
    pv.AssignViewToLayout(chart, layout, 2)
    show_chart(analysis, chart)


def local_anisotropy() -> None:
    samples = table("winding.csv")
    plain = pv.Kriging(Input=samples, Resolution=[160, 160, 1], registrationName="One ellipsoid")
    learned = pv.Kriging(Input=samples, Resolution=[160, 160, 1], LocalAnisotropy=1, registrationName="Learned")
    layout = new_layout()
    layout.SplitHorizontal(0, 0.5)
    for cell, kriging, title in [(1, plain, "One ellipsoid"), (2, learned, "Learned from the samples")]:
        view = render_view(layout, cell, title)
        shown = show_values(kriging, "Estimate", view)
        pv.GetColorTransferFunction("Estimate", shown, separate=True).RescaleTransferFunction(2.5, 7.5)
        if kriging is learned:
            show_plain(pv.OutputPort(learned, "Ellipsoids"), view, [1, 1, 1]).Opacity = 0.45
        look(view, (0, 0, 1), 0.95)


def facies() -> None:
    wells = table("facies_wells.csv")
    simulation = pv.Simulation(
        Input=wells,
        ModelText=synthetic.FACIES_MODEL,
        Proportions=list(synthetic.FACIES.values()),
        FaciesNames=list(synthetic.FACIES),
        Realizations=10,
        Resolution=[100, 80, 40],
        registrationName="Simulation",
    )
    pv.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    view = render_view(new_layout(), title="Press Play for more realizations")
    show_named(simulation, "Facies", view)
    look(view, (0.5, -1, 0.6), 1.15)


def drillholes() -> None:
    tables = {port: table(f"holes_{port.lower()}.csv") for port in ("Collars", "Surveys", "Intervals")}
    holes = pv.Drillholes(**tables, registrationName="Drillholes")
    model = pv.PotentialField(Contacts=pv.OutputPort(holes, "Contacts"), BuildSolids=1, registrationName="Model")
    layout = new_layout()
    layout.SplitHorizontal(0, 0.5)
    for cell, title, source in [(1, "Holes", holes), (2, "Model", pv.OutputPort(model, "Solids"))]:
        view = render_view(layout, cell, title)
        show_named(source, "Unit", view).LineWidth = 5
        look(view, (0.35, -1, 0.45), 1.1)


def vein() -> None:
    tables = {port: table(f"vein_{port.lower()}.csv") for port in ("Collars", "Intervals", "Column")}
    holes = pv.Drillholes(**tables, registrationName="Drillholes")
    contacts = pv.OutputPort(holes, "Contacts")
    model = pv.PotentialField(Contacts=contacts, Column=tables["Column"], BuildSolids=1, registrationName="Model")
    body = pv.Threshold(Input=pv.OutputPort(model, "Solids"), Scalars=["CELLS", "Unit"], registrationName="Vein")
    body.LowerThreshold = body.UpperThreshold = 0
    middle = [synthetic.EAST + 500, synthetic.NORTH + 450, -250]
    section = pv.Slice(Input=body, registrationName="Section")
    section.SliceType.Origin, section.SliceType.Normal = middle, [0, 1, 0]
    fence = pv.Clip(Input=holes, ClipType="Box", registrationName="Fence")
    fence.ClipType.Position, fence.ClipType.Length = [middle[0] - 1000, middle[1] - 50, -1000], [2000, 100, 2000]

    layout = new_layout()
    layout.SplitHorizontal(0, 0.5)
    view = render_view(layout, 1, "A vein that pinches out, and its holes")
    show_named(holes, "Unit", view).LineWidth = 1.5
    show_named(body, "Unit", view).SetScalarBarVisibility(view, False)
    look(view, (0.9, -1, 0.45), 0.95)
    view = render_view(layout, 2, "One fence")
    view.CameraParallelProjection = 1
    shown = show_named(fence, "Unit", view)
    shown.LineWidth = 4
    shown.SetScalarBarVisibility(view, False)
    show_plain(section, view)
    look(view, (0, -1, 0))


def simulated_models() -> None:
    ports = {"Contacts": "contacts", "Orientations": "dips", "Column": "column", "Topography": "ground"}
    tables = {port: table(f"map_{name}.csv") for port, name in ports.items()}
    box = [synthetic.EAST, synthetic.EAST + 8000, synthetic.NORTH, synthetic.NORTH + 8000, -1400, 800]
    grid = {"AutomaticBounds": 0, "Bounds": box, "Resolution": [48] * 3}
    model = pv.PotentialField(**tables, **grid, BuildSolids=1, Realizations=30, registrationName="Model")
    section = pv.CrossSection(Input=pv.OutputPort(model, "Solids"), Grid=model, registrationName="Section")

    layout = new_layout()
    layout.SplitHorizontal(0, 0.5)
    layout.SplitVertical(2, 0.5)
    view = render_view(layout, 1, "One realization: press Play")
    show_named(pv.OutputPort(model, "SimulatedSurfaces"), "SurfaceId", view)
    look(view, (0.35, -1, 0.6), 0.75)
    view = render_view(layout, 5, "Where the unit is in doubt")
    view.CameraParallelProjection = 1
    show_entropy(pv.OutputPort(section, "Flat"), view)
    look(view, (0, 0, 1))
    view.CameraParallelScale *= 0.85
    chart = pv.CreateView("XYChartView")
    pv.AssignViewToLayout(chart, layout, 6)
    show_chart(pv.OutputPort(model, "Volumes"), chart)


def resource() -> None:
    tables = {port: table(f"deposit_{port.lower()}.csv") for port in ("Collars", "Intervals")}
    holes = pv.Drillholes(**tables, BreakAtUnits=1, registrationName="Drillholes")
    samples = pv.OutputPort(holes, "Samples")
    units = pv.PotentialField(
        Contacts=pv.OutputPort(holes, "Contacts"),
        BlockModel=1,
        BlockSize=[15, 15, 6],
        BlockProportions=1,
        registrationName="Units",
    )
    analysis = pv.Variogram(Input=samples, DomainArray="unit", DomainCaps=["Ore", "3"], registrationName="Variogram")
    kriging = pv.Kriging(
        Input=samples,
        Model=pv.OutputPort(analysis, "Model"),
        Locations=units,
        MaximumPerHole=6,
        ResultName="cu",
        Classes=["Measured", "30", "0.95", "Indicated", "75", "0.85", "Inferred", "120", "0"],
        registrationName="Kriging",
    )
    ore = pv.Threshold(Input=kriging, Scalars=["CELLS", "cu Estimate"], registrationName="Above 0.7")
    ore.LowerThreshold, ore.UpperThreshold = 0.7, 100
    tonnage = pv.GradeTonnage(Input=kriging, ProportionArray="Proportion Ore", registrationName="Grade Tonnage")
    pv.GradeTonnage(Input=kriging, Cutoffs=[0.7], registrationName="Whole blocks above 0.7").UpdatePipeline()

    layout = new_layout()
    layout.SplitHorizontal(0, 0.55)
    layout.SplitVertical(1, 0.5)
    layout.SplitVertical(2, 0.5)
    for cell, title in [(3, "Blocks above 0.7% copper"), (4, "Their classes")]:
        view = render_view(layout, cell, title)
        if cell == 3:
            show_values(ore, "cu Estimate", view, "CELLS").Representation = "Surface With Edges"
        else:
            colours = ("#2e8b57", "#f2c14e", "#d1603d", "#b0b0b0")
            shown = show_named(ore, "cu Class", view)
            shown.LookupTable.IndexedColors = [part for colour in colours for part in as_fractions(colour)]
        show_plain(holes, view, [0.4] * 3).LineWidth = 1
        look(view, (0.35, -1, 0.7), 1.3)
    for cell, source in enumerate(
        (tonnage, pv.SwathPlot(Input=kriging, Samples=samples, registrationName="Swath Plot")), 5
    ):
        chart = pv.CreateView("XYChartView")
        pv.AssignViewToLayout(chart, layout, cell)
        show_chart(source, chart)


def rock_types() -> None:
    tables = {port: table(f"lenses_{port.lower()}.csv") for port in ("Collars", "Intervals")}
    holes = pv.Drillholes(**tables, registrationName="Drillholes")
    model = pv.RockTypes(Input=holes, BuildSolids=1, registrationName="Rock Types")
    line = [synthetic.EAST, synthetic.NORTH + 250, 0, synthetic.EAST + 500, synthetic.NORTH + 250, 0]
    solids = pv.OutputPort(model, "Solids")
    section = pv.CrossSection(Input=solids, Holes=holes, Grid=model, Points=line, registrationName="Section")
    lenses = pv.Threshold(Input=solids, Scalars=["CELLS", "Unit"], registrationName="All but the commonest")
    lenses.LowerThreshold, lenses.UpperThreshold = 1, 2

    layout = new_layout()
    layout.SplitHorizontal(0, 0.5)
    layout.SplitVertical(2, 0.5)
    view = render_view(layout, 1, "Lenses, and their holes")
    show_named(lenses, "Unit", view).Scale = [1, 1, 6]
    traces = show_named(holes, "Unit", view)
    traces.Scale, traces.LineWidth = [1, 1, 6], 3
    traces.SetScalarBarVisibility(view, False)
    look(view, (0.35, -1, 0.55), 0.75)
    flat = pv.OutputPort(section, "Flat")
    for cell, title in [(5, "A section"), (6, "Its entropy")]:
        view = render_view(layout, cell, title)
        view.CameraParallelProjection = 1
        shown = show_named(flat, "Unit", view) if cell == 5 else show_entropy(flat, view)
        shown.Scale, shown.LineWidth = [1, 6, 1], 5
        look(view, (0, 0, 1))
        view.CameraParallelScale *= 0.7


def grade_shell() -> None:
    tables = {port: table(f"lode_{port.lower()}.csv") for port in ("Collars", "Intervals")}
    holes = pv.Drillholes(**tables, registrationName="Drillholes")
    samples = pv.OutputPort(holes, "Samples")
    shells = pv.GradeShell(Input=samples, Variable="cu", Cutoff=[0.5, 1.2], registrationName="Grade Shell")

    view = render_view(new_layout(), 0, "Shells at 0.5 and 1.2% copper")
    show_named(shells, "SurfaceId", view).Opacity = 0.45
    show_plain(holes, view, [0.4] * 3).LineWidth = 1
    look(view, (0.15, -1, 0.3), 1.4)


STATES = {
    build.__name__: build
    for build in [
        potential_field,
        geological_map,
        faulted_block,
        curved_fold,
        form_surfaces,
        variogram,
        kriged_map,
        layering,
        local_anisotropy,
        facies,
        drillholes,
        vein,
        simulated_models,
        resource,
        rock_types,
        grade_shell,
    ]
}

synthetic.write_all(HERE / "data")
for name in sys.argv[1:] or STATES:
    pv.ResetSession()
    STATES[name]()
    state = HERE / f"{name}.pvsm"
    pv.SaveState(str(state))
    text = state.read_text().replace(str(HERE), f"${SAMPLES}")
    state.write_text(PRINTF_FORMAT.sub("", text))
