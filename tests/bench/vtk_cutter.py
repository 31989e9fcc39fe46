"""The peer for contours: vtkCutter and vtkStripper at the middle of each layer. It writes no file.

Usage: vtk_cutter.py STL LAYER [--measure] | --version
"""

import json
import sys

from vtkmodules.vtkCommonCore import vtkVersion
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkFiltersCore import vtkCutter, vtkStripper
from vtkmodules.vtkIOGeometry import vtkSTLReader


def section_area(lines):
    """Return the area within closed lines that do not nest, as those of a thick tube hardly do."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    points = vtk_to_numpy(lines.GetPoints().GetData()).astype(float)
    starts = vtk_to_numpy(lines.GetLines().GetOffsetsArray())
    order = vtk_to_numpy(lines.GetLines().GetConnectivityArray())
    rings = (points[order[first:end]] for first, end in zip(starts, starts[1:]))
    return sum(abs(ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1]) / 2 for ring in rings)


def main(path, layer, *options):
    """Cut the mesh, and with --measure print the layers and their volume."""
    reader, plane, cutter, stripper = vtkSTLReader(), vtkPlane(), vtkCutter(), vtkStripper()
    reader.SetFileName(path)
    reader.Update()
    low, high = reader.GetOutput().GetBounds()[4:]
    layer = float(layer)
    count = round((high - low) / layer)
    plane.SetNormal(0, 0, 1)
    cutter.SetInputData(reader.GetOutput())
    cutter.SetCutFunction(plane)
    cutter.GenerateValues(count, low + layer / 2, low + (count - 0.5) * layer)
    stripper.SetInputConnection(cutter.GetOutputPort())
    stripper.SetMaximumLength(100000)
    stripper.Update()
    if options:
        print(json.dumps({"layers": count, "volume": layer * section_area(stripper.GetOutput())}))


if __name__ == "__main__":
    if sys.argv[1] == "--version":
        print(vtkVersion.GetVTKVersion())
    else:
        main(*sys.argv[1:])
