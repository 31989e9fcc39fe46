"""Meshes as arrays indexed [triangle, corner, axis], anticlockwise as seen from outside.

Move or scale one by arithmetic: `box((0, 0, 0), (1, 1, 1)) * 2 + (5, 0, 0)`. For prisms, tubes and
turned shapes, `shapes` is samples/shapes.py; `join` makes an array of its meshes.
"""

import runpy
import struct
from pathlib import Path
from types import SimpleNamespace

import numpy as np

shapes = SimpleNamespace(
    **runpy.run_path(str(Path(__file__).resolve().parents[2] / "samples/shapes.py")))

STL_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def join(*meshes):
    """Return one mesh with the shells of all."""
    return np.concatenate([np.asarray(mesh, float) for mesh in meshes])


def inside_out(mesh):
    """Return a mesh wound the other way: a cavity, if it stands in another."""
    return mesh[:, ::-1]


def box(low, high):
    """Return a box between two opposite corners."""
    return np.where(shapes.box((0, 0, 0), (1, 1, 1)), high, low).astype(float)


def sphere(radius, centre=(0, 0, 0), sides=24):
    """Return a sphere with its corners on the true one, and `sides` round its equator."""
    angles = np.linspace(0, np.pi, sides // 2 + 1)[1:-1]
    profile = [(0, -1), *zip(np.sin(angles), -np.cos(angles)), (0, 1)]
    return join(shapes.lathe(profile, sides)) * radius + centre


def random_closed(rng, low, high, sides=6):
    """Return a closed shell with random whole corners from `low` to `high`. It crosses itself."""
    points, corners = np.unique(sphere(1, sides=sides).reshape(-1, 3), axis=0, return_inverse=True)
    moved = rng.integers(low, high, points.shape, endpoint=True)
    return moved[corners.reshape(-1, 3)].astype(float)


def volume(mesh):
    """Return the signed volume."""
    return np.linalg.det(mesh).sum() / 6


def area(mesh):
    """Return the area of the surface."""
    return np.linalg.norm(_normals(mesh), axis=1).sum() / 2


def _normals(mesh):
    return np.cross(mesh[:, 1] - mesh[:, 0], mesh[:, 2] - mesh[:, 0])


def _moved_sign(gradient, offsets):
    """Return the sign of gradient . (offset + (e, e^2, e^3)), for an e above 0 but tiny."""
    signs = np.sign(offsets @ gradient)
    return np.where(signs, signs, next((np.sign(part) for part in gradient if part), 0))


def winding_numbers(mesh, points):
    """Return how often a mesh winds round each point, exactly, by counting crossings above it.

    All coordinates are whole, and under 2^18. A point is moved by (e, e^2, e^3), off any surface.
    """
    mesh, points = (np.asarray(each, np.int64) for each in (mesh, points))
    total = np.zeros(points.shape[:-1], int)
    for corners, normal in zip(mesh, _normals(mesh)):
        facing = np.sign(normal[2])
        hit = _moved_sign(normal, points - corners[0]) == -facing
        for start, end in zip(corners, np.roll(corners, -1, axis=0)):
            inward = np.array([start[1] - end[1], end[0] - start[0], 0])
            hit &= _moved_sign(inward, points - start) == facing
        total += facing * hit
    return total


def centres(size, pitch, origin):
    """Return the (x, y, z) of a grid's centres, indexed [z, y, x]."""
    return (np.moveaxis(np.indices(size[::-1])[::-1], 0, -1) + 0.5) * pitch + origin


def binary_stl(mesh, title=b""):
    """Return the bytes of a binary STL."""
    records = np.zeros(len(mesh), STL_RECORD)
    records["corners"] = mesh
    return struct.pack("<80sI", title, len(mesh)) + records.tobytes()


def ascii_stl(mesh, name="part"):
    """Return the text of an ASCII STL, with the same floats as the binary one."""
    lines = [f"solid {name}"]
    for triangle in mesh.astype(np.float32).tolist():
        lines += ["  facet normal 0 0 0", "    outer loop"]
        lines += ["      vertex {:.9g} {:.9g} {:.9g}".format(*corner) for corner in triangle]
        lines += ["    endloop", "  endfacet"]
    return "\n".join([*lines, f"endsolid {name}", ""])


def write_stl(path, *meshes):
    """Write the shells of some meshes as one binary STL, and return its path."""
    Path(path).write_bytes(binary_stl(join(*meshes)))
    return path


def read_stl(path):
    """Return the mesh of a binary STL."""
    return np.fromfile(path, STL_RECORD, offset=84)["corners"].astype(float)
