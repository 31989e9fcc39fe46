"""The peers for surfaces. Each times only its own call, on 16-bit values that are in memory.

Usage: marching_cubes.py scikit-image|VTK [NRRD SIDE LEVEL]
With no file it prints the version, and else its seconds and triangles as JSON.
"""

import importlib
import json
import sys
import time

import numpy as np


def scikit_image(values, level):
    """Return a call that makes the surface and counts its triangles."""
    from skimage.measure import marching_cubes
    return lambda: len(marching_cubes(values, level)[1])


def flying_edges(values, level):
    """The same for VTK, which is spared its normals and scalars."""
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonDataModel import vtkImageData
    from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D
    image, edges = vtkImageData(), vtkFlyingEdges3D()
    image.SetDimensions(values.shape[::-1])
    image.GetPointData().SetScalars(numpy_to_vtk(values.ravel()))
    edges.SetInputData(image)
    edges.SetValue(0, level)
    edges.ComputeNormalsOff()
    edges.ComputeScalarsOff()
    return lambda: edges.Update() or edges.GetOutput().GetNumberOfCells()


def main(peer, path=None, side=0, level=0):
    """Print the version, or the figures of one run. An empty border closes the surface."""
    if not path:
        print(importlib.import_module("skimage" if peer == "scikit-image" else "vtk").__version__)
        return
    side = int(side)
    with open(path, "rb") as file:
        file.seek(-2 * side**3, 2)
        values = np.pad(np.fromfile(file, "<u2").reshape((side,) * 3), 1)
    call = (scikit_image if peer == "scikit-image" else flying_edges)(values, float(level))
    began = time.perf_counter()
    triangles = call()
    print(json.dumps({"seconds": time.perf_counter() - began, "triangles": triangles}))


if __name__ == "__main__":
    main(*sys.argv[1:])
