"""Slice files and plans, read and written without Lamvox. Points are numpy arrays of shape (n, 2).

    slc = slicefiles.read_slc(data)       # slc.layers[0].bottom, .top, .contours, .area
    data = slicefiles.write_slc([(0, [slicefiles.square(10)])], top=1)
    plan = slicefiles.read_plan(text)     # plan.layers[0].origin, .contours, .paths
"""

import struct
import xml.etree.ElementTree as ET
from dataclasses import dataclass

import numpy as np

END = 0xFFFFFFFF


def square(side, x=0, y=0):
    """Return an anticlockwise square with its lowest corner at x, y."""
    return np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float) * side + (x, y)


def area(ring):
    """Return a ring's area, which is above 0 if it runs anticlockwise."""
    x, y = (np.asarray(ring, float) - ring[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@dataclass
class Layer:
    """A record of an SLC file. No contour repeats its first point."""

    bottom: float
    top: float
    contours: list

    @property
    def area(self):
        return sum(map(area, self.contours))


@dataclass
class Slc:
    header: str
    table: np.ndarray  # A row for each entry: z, thickness, compensation, reserved.
    layers: list

    @property
    def heights(self):
        """The bottom of each layer, and then the top of the last."""
        return np.array([layer.bottom for layer in self.layers] + [self.layers[-1].top])

    @property
    def volume(self):
        return sum(layer.area * (layer.top - layer.bottom) for layer in self.layers)


def read_slc(data):
    """Parse 3D Systems SLC strictly: every contour is closed, and nothing follows the end."""
    header = data[:data.index(b"\r\n\x1a")]
    at = len(header) + 3 + 256
    table = np.frombuffer(data, "<f4", 4 * data[at], at + 1).reshape(-1, 4).astype(float)
    at += 1 + 16 * len(table)
    layers = []
    while True:
        z, count = struct.unpack_from("<fI", data, at)
        at += 8
        if layers:
            layers[-1].top = z
        if count == END:
            assert at == len(data), "bytes follow the end record"
            return Slc(header.decode(), table, layers)
        layers.append(Layer(z, z, []))
        for _ in range(count):
            size, _ = struct.unpack_from("<II", data, at)
            ring = np.frombuffer(data, "<f4", 2 * size, at + 8).reshape(-1, 2).astype(float)
            assert (ring[0] == ring[-1]).all(), f"a contour at z = {z} is open"
            layers[-1].contours.append(ring[:-1])
            at += 8 + 8 * size


def write_slc(records, top, table=(), header="-SLCVER 2.0 -UNIT MM -TYPE PART", close=True):
    """Return 3D Systems SLC. A record is (z, contours), and an entry of `table` (z, thickness)."""
    parts = [header.encode(), b"\r\n\x1a", bytes(256), bytes([len(table)])]
    parts += [struct.pack("<4f", z, thickness, 0, 0) for z, thickness in table]
    for z, contours in records:
        parts.append(struct.pack("<fI", z, len(contours)))
        for ring in contours:
            points = np.array([*ring, ring[0]] if close else ring, "<f4")
            parts += [struct.pack("<II", len(points), 0), points.tobytes()]
    return b"".join(parts) + struct.pack("<fI", top, END)


@dataclass
class Path:
    role: str
    width: float
    points: np.ndarray


@dataclass
class PlanLayer:
    id: int
    section: int
    parents: list
    origin: np.ndarray
    normal: np.ndarray
    xaxis: np.ndarray
    thickness: float
    slope: np.ndarray
    tool: np.ndarray
    contours: list
    paths: list

    @property
    def area(self):
        return sum(map(area, self.contours))

    def in_space(self, points):
        """Return where points of the layer's top face lie, with shape (n, 3)."""
        return self.origin + points @ np.array([self.xaxis, np.cross(self.normal, self.xaxis)])


@dataclass
class Plan:
    support: bool
    process: dict
    printer: str  # Its name, or None.
    layers: list


def numbers(text):
    return np.array(text.split(), float)


def read_plan_layer(element):
    get = element.get
    return PlanLayer(
        int(get("id")), int(get("section")), [int(word) for word in get("parents", "").split()],
        numbers(get("origin")), numbers(get("normal")), numbers(get("xaxis")),
        float(get("thickness")), numbers(get("slope", "0 0")), numbers(get("tool", get("normal"))),
        [numbers(ring.text).reshape(-1, 2) for ring in element.findall("contour")],
        [Path(path.get("role"), float(path.get("width", 0)), numbers(path.text).reshape(-1, 2))
         for path in element.findall("path")])


def read_plan(text):
    """Parse a plan, given as text or bytes."""
    root = ET.fromstring(text)
    assert (root.tag, root.get("version")) == ("plan", "1")
    process = {key: float(value) for element in root.findall("process")
               for key, value in element.items()}
    printer = root.find("printer")
    return Plan(root.get("support") == "true", process,
                None if printer is None else printer.get("name"),
                [read_plan_layer(layer) for layer in root.findall("layer")])
