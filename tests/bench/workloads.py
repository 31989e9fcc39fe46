"""The benchmark meshes: closed, outward binary STL files, made on first use and then kept."""

import itertools
import math
import struct
import sys
from pathlib import Path

import numpy as np

SAMPLES = Path(__file__).resolve().parents[2] / "samples"
sys.path.append(str(SAMPLES))

import gyroid  # noqa: E402
import knot  # noqa: E402
import shapes  # noqa: E402
import tubing  # noqa: E402

SOURCES = [Path(__file__), Path(gyroid.__file__), SAMPLES / "knot.py", SAMPLES / "shapes.py"]
STL_HEADER = struct.Struct("<80sI")
STL_RECORD = np.dtype([("normal", "<f4", 3), ("points", "<f4", (3, 3)), ("unused", "<u2")])


def make_knot(along, around):
    """Return the sample knot with along x around quads."""
    return np.array(knot.knot(along, around), np.float32)


def make_elbow(fineness=1):
    """Return a pipe of radius 20 that rises 160 mm, bends at a radius of 200, and ends level."""
    bend = [((200 * (1 - math.cos(turn)), 160 + 200 * math.sin(turn)), math.degrees(turn))
            for turn in np.linspace(0, math.pi / 2, 66 * fineness)]
    stations = [((0, z), 0) for z in np.linspace(0, 160, 34 * fineness, False).tolist()] + bend
    rings = [tubing.ring(centre, lean, 20, 100) for centre, lean in stations]
    return np.array(shapes.to_mesh(tubing.pipe(rings)), np.float32)


def copies(part, columns, rows, width, depth):
    """Return copies of a part, each in the middle of its share of a rectangle."""
    middle = (part.min(axis=(0, 1)) + part.max(axis=(0, 1))) / 2
    offsets = [((i + 0.5) * width / columns - middle[0], (j + 0.5) * depth / rows - middle[1], 0)
               for j, i in itertools.product(range(rows), range(columns))]
    return np.concatenate([part + np.float32(offset) for offset in offsets])


MAKERS = {
    "knot200k": lambda: make_knot(1000, 100),
    "knot2m": lambda: make_knot(3200, 312),
    "gyroid": lambda: gyroid.make(side=40, cell=8, wall=1, steps=62),
    "elbow20k": make_elbow,
    "tray": lambda: copies(make_knot(1000, 100), 8, 7, 490, 390),
    "knot50k": lambda: make_knot(500, 50),
    "knot500k": lambda: make_knot(1600, 156),
    "ten-knots": lambda: copies(make_knot(500, 50), 5, 2, 300, 112),
    "elbow200k": lambda: make_elbow(10),
    "ten-elbows": lambda: copies(make_elbow(), 1, 10, 250, 1000),
}


def write_stl(path, triangles):
    """Write an (n, 3, 3) array as a binary STL that appears whole or not at all."""
    records = np.zeros(len(triangles), STL_RECORD)
    records["points"] = triangles
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    records["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    partial = path.with_suffix(".partial")
    with open(partial, "wb") as file:
        file.write(STL_HEADER.pack(f"Lamvox: {path.stem}".encode(), len(records)))
        records.tofile(file)
    partial.replace(path)


class Workload:
    """One of the meshes in MAKERS, kept in a folder and remade when its definition changes."""

    def __init__(self, name, folder):
        self.name = name
        self.path = folder / f"{name}.stl"
        defined = max(source.stat().st_mtime for source in SOURCES)
        if not self.path.exists() or self.path.stat().st_mtime < defined:
            print(f"making {self.path}", file=sys.stderr)
            write_stl(self.path, MAKERS[name]())
        self.bytes = self.path.stat().st_size
        self.triangles = np.memmap(self.path, STL_RECORD, "r", STL_HEADER.size)["points"]
        self.low = self.triangles.min(axis=0).min(axis=0).astype(float)
        self.size = self.triangles.max(axis=0).max(axis=0) - self.low

    def grid(self, pitch):
        """Return how many voxel centres lie in the mesh's box along each axis."""
        return [math.ceil(length / step - 0.5) for length, step in zip(self.size, pitch)]

    def section_area(self, height):
        """Return the exact area in mm2 of the level cut at a height above the lowest point."""
        z = self.low[2] + height
        a, b, c = (self.triangles[:, :, 2].astype(float) > z).T
        start = self.triangles[(a != b) | (b != c)].astype(float)
        end = np.roll(start, -1, axis=1)

        def crossings(chosen):
            p, q = start[chosen], end[chosen]
            return (p + (q - p) * (z - p[:, 2:]) / (q[:, 2:] - p[:, 2:])).T

        # The outline runs across each triangle from its falling edge to its rising edge.
        x0, y0, _ = crossings((start[:, :, 2] > z) & (end[:, :, 2] <= z))
        x1, y1, _ = crossings((start[:, :, 2] <= z) & (end[:, :, 2] > z))
        return float(np.sum(x0 * y1 - x1 * y0)) / 2
