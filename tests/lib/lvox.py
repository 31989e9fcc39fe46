"""The .lvox stream of formats/lvox.md, to and from dense arrays indexed [z, y, x]."""

import struct
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

PACKED = 255


class Material(NamedTuple):
    """An entry of the table. Its place in the table, from 1, is the value of its voxels."""

    name: str
    color: str
    role: str = "model"


def some_materials(count):
    """Return `count` materials, each with a name and a colour of its own."""
    return [Material(f"m{n}", f"#{n:02x}{n * 77 % 256:02x}{n * 151 % 256:02x}")
            for n in range(1, count + 1)]


@dataclass
class Voxels:
    """A whole stream. Voxels are grey values if `grey` is given, and else materials."""

    values: np.ndarray
    pitch: tuple = (1, 1, 1)
    origin: tuple = (0, 0, 0)
    materials: list = None  # By default, as many as the values need.
    grey: dict = None  # Any of "scale", "offset" and "level".
    history: list = field(default_factory=list)
    keys: dict = field(default_factory=dict)  # All other lines, such as "printer.name".
    first_layer: int = 0  # With `total_layers`, for a stream that holds only some.
    total_layers: int = None

    def __post_init__(self):
        self.values = np.asarray(self.values).astype("<u2" if self.grey is not None else "u1")
        if self.materials is None:
            self.materials = some_materials(int(self.values.max()) if self.grey is None else 0)
        if self.total_layers is None:
            self.total_layers = len(self.values)

    @property
    def size(self):
        """The size of the grid, as (x, y, z)."""
        return (self.values.shape[2], self.values.shape[1], self.total_layers)

    def where(self, role):
        """Return which voxels have a material in that role."""
        return np.array([False] + [each.role == role for each in self.materials])[self.values]


def _place_type(width):
    return np.dtype("<u2" if width <= 65535 else "<u4")


# Writing

def header(lines):
    """Return a header of these lines, with its checksum."""
    text = "".join(f"{line}\n" for line in lines).encode(errors="surrogateescape")
    return text + b"end %08x\n" % zlib.crc32(text)


def record(tag, number, content=b""):
    """Return a record, with its checksum."""
    data = struct.pack("<4sIQ", tag, number, len(content)) + content
    return data + struct.pack("<I", zlib.crc32(data))


def _header_lines(voxels):
    yield "lvox 1"
    for key in ("size", "pitch", "origin"):
        yield " ".join([key, *map(str, getattr(voxels, key))])
    yield f"layers {voxels.first_layer} {voxels.first_layer + len(voxels.values)}"
    yield "voxel material" if voxels.grey is None else "voxel grey"
    for number, material in enumerate(voxels.materials, 1):
        yield f"material {number} {material.role} {material.color} {material.name}"
    yield from (f"{key} {value}" for key, value in {**(voxels.grey or {}), **voxels.keys}.items())
    yield from (f"history {line}" for line in voxels.history)


def _encode_layer(layer, rows):
    width, place = layer.shape[1], _place_type(layer.shape[1])
    last = np.ones(layer.shape, bool)  # The last voxel of each run.
    last[:, :-1] = layer[:, :-1] != layer[:, 1:]
    runs_size = np.count_nonzero(last, axis=1) * (place.itemsize + layer.itemsize)
    raw = runs_size > {"raw": 0, "runs": np.inf, "shorter": width * layer.itemsize}[rows]
    last[raw] = False
    counts, ends = np.count_nonzero(last, axis=1), np.flatnonzero(last) % width + 1
    return b"".join(array.tobytes() for array in
                    (counts.astype(place), ends.astype(place), layer[last], layer[raw]))


def encode(voxels, rows="shorter"):
    """Return the stream of some Voxels, or of a bare array. Rows are "raw", "runs" or "shorter"."""
    voxels = voxels if isinstance(voxels, Voxels) else Voxels(voxels)
    layers = [record(b"LAYR", z, _encode_layer(layer, rows))
              for z, layer in enumerate(voxels.values, voxels.first_layer)]
    end = record(b"DONE", voxels.first_layer + len(layers))
    return b"".join([header(_header_lines(voxels)), *layers, end])


def write(path, voxels, rows="shorter"):
    """Write a file as `encode` makes it, and return its path."""
    Path(path).write_bytes(encode(voxels, rows))
    return path


# Reading

def _need(condition, fault):
    if not condition:
        raise ValueError(f"bad .lvox: {fault}")


def _decode_header(lines):
    """Return the size, the range of layers, and the other fields of Voxels."""
    _need(lines[0] in ("lvox 1", "lvox 2"), "the version")
    keys, materials, history = {}, [], []
    for key, _, value in (line.partition(" ") for line in lines[1:]):
        if key == "material":
            number, role, color, name = value.split(" ", 3)
            materials.append(Material(name, color, role))
            _need(int(number) == len(materials), "the order of materials")
        elif key == "history":
            history.append(value)
        else:
            keys[key] = value
    size = [int(word) for word in keys.pop("size").split()]
    layers = range(*map(int, keys.pop("layers", f"0 {size[2]}").split()))
    fields = {key: tuple(map(float, keys.pop(key, "0 0 0").split())) for key in ("pitch", "origin")}
    if keys.pop("voxel", "material") == "grey":
        fields["grey"] = {key: float(keys.pop(key))
                          for key in ("scale", "offset", "level") if key in keys}
    return size, layers, dict(fields, materials=materials, history=history, keys=keys)


def _unpack(data, count):
    """Return the values of packed voxels."""
    bits = data[0]
    palette, stream = np.split(np.frombuffer(data[1:], "u1"), [1 << bits])
    _need(len(stream) == (count * bits + 7) // 8, "the size of the packed voxels")
    digits = np.unpackbits(stream, count=count * bits, bitorder="little").reshape(count, bits)
    return palette[digits @ (1 << np.arange(bits))]


def _decode_layer(content, layer, may_be_packed):
    (height, width), place = layer.shape, _place_type(layer.shape[1])
    counts = np.frombuffer(content, place, height).astype(int)
    total, raw = counts.sum(), counts == 0
    ends = np.frombuffer(content, place, total, height * place.itemsize).astype(int)
    values = np.frombuffer(content[(height + total) * place.itemsize:], layer.dtype)
    _need((ends[counts[~raw].cumsum() - 1] == width).all(), "the end of a row")
    lengths = np.diff(ends + width * np.arange((~raw).sum()).repeat(counts[~raw]), prepend=0)
    _need((lengths > 0).all(), "the order of runs")
    layer[~raw] = values[:total].repeat(lengths).reshape((~raw).sum(), width)
    layer[raw] = values[total:total + raw.sum() * width].reshape(raw.sum(), width)
    rest = values[total + raw.sum() * width:].tobytes()
    _need(may_be_packed or not rest, "the size of a layer")
    if rest:
        layer[layer == PACKED] = _unpack(rest, np.count_nonzero(layer == PACKED))


def decode(data):
    """Return the Voxels of a stream. Any flaw in it is a ValueError."""
    lines = data[:data.index(b"\nend ")].decode().split("\n")
    _need(data.startswith(header(lines)), "the header's checksum")
    size, layers, fields = _decode_header(lines)
    values = np.empty((len(layers), size[1], size[0]), "<u2" if "grey" in fields else "u1")
    at = len(header(lines))
    for z, layer in zip(layers, values):
        length = int.from_bytes(data[at + 8:at + 16], "little")
        content = data[at + 16:at + 16 + length]
        _need(data.startswith(record(b"LAYR", z, content), at), f"the record of layer {z}")
        _decode_layer(content, layer, lines[0] == "lvox 2")
        at += length + 20
    _need(data[at:] == record(b"DONE", layers.stop), "the end record")
    _need("grey" in fields or values.max() <= len(fields["materials"]), "an undeclared material")
    return Voxels(values, first_layer=layers.start, total_layers=size[2], **fields)


def read(path):
    """Return the Voxels of a file."""
    return decode(Path(path).read_bytes())
