"""Reading the outputs of ParaView proxies."""

import numpy as np
from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy

from lithofield_vtk.conversion.inputs.tables import field_texts


def read(path, **properties):
    return simple.GeologyTableReader(FileName=str(path), **properties)


def write_and_read(path, **columns):
    rows = [",".join(map(str, row)) for row in zip(*(np.asarray(c).tolist() for c in columns.values()))]
    path.write_text("\n".join([",".join(columns), *rows]), encoding="utf-8")
    return read(path)


def output(proxy, port=0):
    port = simple.OutputPort(proxy, port)
    port.UpdatePipeline()
    return proxy.GetClientSideObject().GetOutputDataObject(port.Port)


def array(data, name):
    holders = [data.GetRowData()] if data.IsA("vtkTable") else [data.GetPointData(), data.GetCellData()]
    found = next(h.GetAbstractArray(name) for h in [*holders, data.GetFieldData()] if h.HasArray(name))
    if found.IsA("vtkStringArray"):
        return [found.GetValue(index) for index in range(found.GetNumberOfValues())]
    return vtk_to_numpy(found).copy()


def messages(proxy):
    return "\n".join(field_texts(output(proxy), "Messages"))
