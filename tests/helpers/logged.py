"""The inputs of `../shared/cases`, read as the filters read them, without ParaView."""

from lithofield import StructuralData, fit_model
from lithofield.io.columns.meanings import Meanings
from lithofield.io.datasets.stratigraphy import column_table, entries_of
from lithofield.io.datasets.structural_data import structural_data_of
from lithofield.io.holes.collars import read_collars, read_paths
from lithofield.io.holes.logs import read_hole_logs
from lithofield.io.text.files import parse_table
from lithofield.support.messages import Messages
from shared_data import shared


def table(path):
    return Meanings(parse_table(path, Messages()))


def logged_contacts(collars, intervals, column, surveys=None, messages=None):
    quiet = Messages()
    holes = read_collars(collars, quiet)
    paths = read_paths(holes, collars, surveys, "automatic", quiet)
    logs = read_hole_logs([intervals], holes, paths, column, quiet)
    return logs.contacts(paths, holes.names, messages or quiet)


def case_model(name, column_text=None, contacts="contacts", column_for_holes=True, **settings):
    folder = shared(f"cases/{name}")
    column = entries_of(table(folder / "column.csv").table if column_text is None else column_table(column_text))
    if (folder / "collars.csv").exists():
        holes = table(folder / "collars.csv"), table(folder / "intervals.csv")
        data = StructuralData(logged_contacts(*holes, column * column_for_holes))
    else:
        dips = [table(folder / "dips.csv")] if (folder / "dips.csv").exists() else []
        data = structural_data_of([table(folder / f"{contacts}.csv")], dips, [], None, False, Messages())
    return fit_model(data, column=column, **settings)
