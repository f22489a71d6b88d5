"""Run by the GUI's own Python. It prints "passed" and the name of each check, or else the fault."""

import os
import sys
import traceback

import numpy as np
from paraview import simple

DATA = os.environ["LITHOFIELD_SAMPLES"] + "/data"
COARSE = {"Resolution": [16, 16, 16]}


def start_afresh():
    # ParaView 6.1 crashes, with or without the plugin, if a script resets the session while a source is selected.
    simple.SetActiveSource(None)
    simple.ResetSession()


def table(name):
    return simple.GeologyTableReader(FileName=f"{DATA}/{name}.csv")


def show(source, port=0):
    display = simple.Show(simple.OutputPort(source, port), simple.GetActiveViewOrCreate("RenderView"))
    simple.Render()
    return display


def colours(display):
    parts = np.reshape(display.LookupTable.IndexedColors, (-1, 3)).round(2).tolist()
    return dict(zip(list(display.LookupTable.Annotations)[1::2], parts))


def holes_and_model(**settings):
    holes = simple.Drillholes(**{port: table(f"holes_{port.lower()}") for port in ("Collars", "Surveys", "Intervals")})
    return holes, simple.PotentialField(Contacts=simple.OutputPort(holes, "Contacts"), **COARSE, **settings)


def check_holes_solids_and_slices_agree():
    holes, model = holes_and_model(BuildSolids=1)
    tubes, solids, cut = show(holes), show(model, "Solids"), show(simple.Slice(Input=model))
    assert tubes.RenderLinesAsTubes and tubes.LineWidth > 3
    assert colours(tubes) == colours(solids) == colours(cut)
    assert len({tuple(colour) for colour in colours(cut).values()}) == 4


def check_a_stereonet_is_drawn_as_on_paper():
    view = simple.CreateView("StereonetView")
    simple.AssignViewToLayout(view)
    source = simple.Stereonet(Input=table("folds_dips"))
    net = simple.Show(source, view)
    # As Apply does, after a change.
    source.Smoothing = 20
    net.SetScalarBarVisibility(view, True)
    simple.Render(view)
    assert net.ColorArrayName[1] == "Colors" and not net.MapScalars
    bars = [each for each in view.Representations if each.GetXMLName() == "ScalarBarWidgetRepresentation"]
    assert not any(bar.Visibility for bar in bars)
    assert list(view.Background) == [1, 1, 1] and view.CameraParallelProjection


def check_a_users_colour_spreads_and_lasts():
    holes, model = holes_and_model()
    tubes, surfaces = show(holes), show(model, "Surfaces")
    tubes.LookupTable.IndexedColors = [1, 0, 1, *list(tubes.LookupTable.IndexedColors)[3:]]
    simple.Render()
    model.BuildSolids = 1
    assert colours(surfaces)["Sandstone"] == colours(show(model, "Solids"))["Sandstone"] == [1, 0, 1]


def check_colours_follow_the_column_and_are_steady():
    model = simple.PotentialField(Contacts=table("folds_contacts"), **COARSE)
    surfaces = show(model, "Surfaces")
    before = colours(surfaces)
    model.ColumnText = "surface, color\nSandstone\nShale, #ff0000\nLimestone"
    simple.Render()
    assert colours(surfaces) == {**before, "Shale": [1, 0, 0]}
    model.ColumnText = ""
    simple.Render()
    assert colours(surfaces) == before


def check_a_scripts_choices_are_left_alone():
    model = simple.PotentialField(Contacts=table("folds_contacts"), **COARSE)
    view = simple.GetActiveViewOrCreate("RenderView")
    grid = simple.Show(model, view, Representation="Wireframe")
    simple.ColorBy(grid, ("POINTS", "Potential"))
    view.CameraPosition, view.CameraFocalPoint, view.CameraViewUp = [1, 0, 0], [0, 0, 0], [0, 0, 1]
    surfaces = show(model, "Surfaces")
    surfaces.SetScalarBarVisibility(view, False)
    model.Resolution = [12, 12, 12]
    simple.Render()
    assert (str(grid.Representation).strip("'"), grid.ColorArrayName[1]) == ("Wireframe", "Potential")
    assert np.allclose(view.GetActiveCamera().GetDirectionOfProjection(), [-1, 0, 0])
    assert not simple.GetScalarBar(surfaces.LookupTable, view).Visibility
    simple.ColorBy(grid, ("POINTS", "Unit"))
    simple.Render()
    assert list(colours(grid)) == ["Sandstone", "Shale", "Limestone", "basement"]


def check_a_saved_state_is_left_alone():
    model = simple.PotentialField(Contacts=table("folds_contacts"), **COARSE)
    surfaces = show(model, "Surfaces")
    surfaces.ColorArrayName = ["POINTS", ""]
    surfaces.LineWidth = 1.5
    simple.SaveState("plain.state")
    start_afresh()
    simple.servermanager.LoadState("plain.state")
    view = simple.GetRenderViews()[-1]
    simple.Render(view)
    (loaded,) = [each for each in view.Representations if hasattr(each, "ColorArrayName")]
    assert not loaded.ColorArrayName[1] and loaded.LineWidth == 1.5


def check_a_simulation_is_a_coloured_block():
    field = show(simple.RandomField(**COARSE))
    assert (str(field.Representation).strip("'"), field.ColorArrayName[1]) == ("Surface", "Value")
    facies = show(simple.RandomField(Proportions=[0.4, 0.6], FaciesNames=["sand", "$mud$"], **COARSE))
    assert list(colours(facies)) == ["sand", r"\$mud\$"]


def check_realizations_bring_a_slice_of_entropy_and_take_it_away():
    _, model = holes_and_model(BuildSolids=1)
    grid, surfaces = show(model), show(model, "Surfaces")
    model.Realizations = 5
    model.UpdatePipelineInformation()
    simple.Render()
    assert (str(grid.Representation).strip("'"), grid.ColorArrayName[1]) == ("Slice", "Entropy")
    assert surfaces.Opacity < 0.5
    assert list(simple.GetTimeKeeper().TimestepValues) == [0, 1, 2, 3, 4]
    assert list(colours(show(model, "SimulatedSurfaces"))) == ["Sandstone", "Shale", "Limestone"]
    section = simple.CrossSection(Input=simple.OutputPort(model, "Solids"), Grid=model)
    flat = show(section, "Flat")
    assert flat.ColorArrayName[1] == "Entropy"
    simple.ColorBy(flat, ("POINTS", "Probability Shale"))
    simple.Render()
    assert list(flat.LookupTable.RGBPoints)[::4] == [0, 0.5, 1]
    section.Grid = None
    model.Realizations = 0
    simple.Render()
    assert (str(grid.Representation).strip("'"), grid.ColorArrayName[1]) == ("Outline", "Unit")
    assert surfaces.Opacity == 1


def check_a_map_has_the_colours_of_its_model():
    mapped = simple.GeologyMapReader(FileName=f"{DATA}/map_units.geojson")
    ports = {"Orientations": table("map_dips"), "Column": table("map_column"), "Topography": table("map_ground")}
    polygons, outcrops = show(mapped), show(simple.PotentialField(Contacts=mapped, **ports, **COARSE), "Map")
    assert colours(polygons) == colours(outcrops)


def check_each_of_several_estimates_is_coloured_by_its_own_array():
    estimating = {"Input": table("soil"), "ModelText": "0.1 nugget + spherical(600)", "BlockPoints": [1, 1, 1]}
    first = simple.Kriging(**estimating, BlockModel=1, Resolution=[6, 6, 1], Classes=["Measured", "60", "0"])
    second = simple.Kriging(**estimating, Locations=first, ResultName="Cu")
    third = simple.Simulation(**estimating, Locations=second, Bands=10)
    shown = [show(each) for each in (first, second, third)]
    assert [each.ColorArrayName[1] for each in shown] == ["Estimate", "Cu Estimate", "Value"]
    simple.ColorBy(shown[0], ("CELLS", "Class"))
    simple.Render()
    assert list(colours(shown[0])) == ["Measured", "Unclassified"]


def check_rock_types_have_the_colours_of_their_holes_and_nested_shells_show_through():
    lenses, lode = (
        simple.Drillholes(Collars=table(f"{name}_collars"), Intervals=table(f"{name}_intervals"))
        for name in ("lenses", "lode")
    )
    given = {"EllipsoidRatios": [9, 9, 1], **COARSE}
    rock = simple.RockTypes(Input=lenses, BuildSolids=1, **given)
    grid = show(rock)
    assert (str(grid.Representation).strip("'"), grid.ColorArrayName[1]) == ("Outline", "Unit")
    assert colours(show(rock, "Solids")) == colours(show(lenses))
    shells = show(simple.GradeShell(Input=simple.OutputPort(lode, "Samples"), Cutoff=[0.5, 1], **given))
    assert list(colours(shells)) == ["cu 0.5", "cu 1"] and shells.Opacity < 1


for name, check in list(globals().items()):
    if name.startswith("check_"):
        try:
            start_afresh()
            check()
            print("passed", name, file=sys.__stdout__, flush=True)
        except Exception:
            print(traceback.format_exc(), file=sys.__stdout__, flush=True)
os._exit(0)
