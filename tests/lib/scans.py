"""A writer of DICOM that shares no code with the program.

A data set is a dict by the names in TAGS. The value of a sequence is a list of data sets, and None
leaves an element out.
"""

import itertools
import struct
import zlib
from pathlib import Path

import numpy as np

IMPLICIT = "1.2.840.10008.1.2"
EXPLICIT, BIG, DEFLATED, RLE = (IMPLICIT + end for end in (".1", ".2", ".1.99", ".5"))
SYNTAXES = IMPLICIT, EXPLICIT, BIG, DEFLATED, RLE
CT = "1.2.840.10008.5.1.4.1.1.2"
UNDEFINED, ITEM, ITEM_END, SEQUENCE_END = 0xffffffff, 0xfffee000, 0xfffee00d, 0xfffee0dd

TAGS = {
    "image_type": (0x00080008, "CS"), "sop_class": (0x00080016, "UI"), "uid": (0x00080018, "UI"),
    "date": (0x00080020, "DA"), "modality": (0x00080060, "CS"), "description": (0x0008103e, "LO"),
    "private": (0x00091001, "SQ"), "unknown": (0x00091002, "UN"), "patient": (0x00100010, "PN"),
    "patient_id": (0x00100020, "LO"), "thickness": (0x00180050, "DS"),
    "between": (0x00180088, "DS"), "series_uid": (0x0020000e, "UI"), "series": (0x00200011, "IS"),
    "instance": (0x00200013, "IS"), "position": (0x00200032, "DS"),
    "orientation": (0x00200037, "DS"), "time": (0x00200100, "IS"),
    "plane_position": (0x00209113, "SQ"), "plane_orientation": (0x00209116, "SQ"),
    "samples": (0x00280002, "US"), "photometric": (0x00280004, "CS"), "frames": (0x00280008, "IS"),
    "rows": (0x00280010, "US"), "columns": (0x00280011, "US"), "spacing": (0x00280030, "DS"),
    "allocated": (0x00280100, "US"), "stored": (0x00280101, "US"), "high_bit": (0x00280102, "US"),
    "signed": (0x00280103, "US"), "padding": (0x00280120, "US"),
    "padding_limit": (0x00280121, "US"), "intercept": (0x00281052, "DS"),
    "slope": (0x00281053, "DS"), "measures": (0x00289110, "SQ"), "transform": (0x00289145, "SQ"),
    "icon": (0x00880200, "SQ"), "offsets": (0x3004000c, "DS"), "shared": (0x52009229, "SQ"),
    "per_frame": (0x52009230, "SQ"), "pixels": (0x7fe00010, "OW"),
}


def _head(tag, vr, length, syntax):
    order = ">" if syntax == BIG else "<"
    start = struct.pack(order + "2H", tag >> 16, tag & 0xffff)
    if syntax == IMPLICIT or not vr:
        return start + struct.pack(order + "I", length)
    form = "2s2xI" if vr in ("SQ", "OB", "OW", "UN") else "2sH"
    return start + struct.pack(order + form, vr.encode(), length)


def _wrap(tag, vr, data, syntax, mark=None):
    if mark:
        return _head(tag, vr, UNDEFINED, syntax) + data + _head(mark, "", 0, syntax)
    return _head(tag, vr, len(data), syntax) + data


def _pack_bits(row):
    packed = b""
    for repeats, runs in itertools.groupby((bytes(run) for _, run in itertools.groupby(row)),
                                           lambda run: len(run) > 1):
        for piece in runs if repeats else [b"".join(runs)]:
            for part in (piece[at:at + 128] for at in range(0, len(piece), 128)):
                packed += (bytes([257 - len(part), part[0]]) if repeats and len(part) > 1
                           else bytes([len(part) - 1]) + part)
    return packed


def _run_lengths(frame):
    planes = np.ascontiguousarray(frame).view("u1").reshape(*frame.shape, -1).transpose(2, 0, 1)
    segments = [b"".join(_pack_bits(row.tobytes()) for row in plane) for plane in planes[::-1]]
    segments = [segment + bytes(len(segment) % 2) for segment in segments]
    starts = np.cumsum([64, *map(len, segments[:-1])], dtype="<u4").tobytes()
    return (struct.pack("<I", len(segments)) + starts).ljust(64, b"\0") + b"".join(segments)


def _pixels(tag, array, syntax):
    if syntax not in (IMPLICIT, EXPLICIT, BIG, DEFLATED):
        items = [b"", *map(_run_lengths, array.reshape(-1, *array.shape[-2:]))]
        return _wrap(tag, "OB", b"".join(_wrap(ITEM, "", item, syntax) for item in items), syntax,
                     SEQUENCE_END)
    words = np.frombuffer(array.tobytes() + bytes(array.nbytes % 2), "<u2")
    return _wrap(tag, "OW", (words.byteswap() if syntax == BIG else words).tobytes(), syntax)


def _element(tag, vr, value, syntax, marks):
    if vr == "OW":
        return _pixels(tag, value, syntax)
    if vr in ("SQ", "UN"):
        inner = IMPLICIT if vr == "UN" else syntax
        items = b"".join(_wrap(ITEM, "", _elements(item, inner, marks), inner, marks and ITEM_END)
                         for item in value)
        return (_head(tag, vr, UNDEFINED if marks else len(items), syntax) + items
                + (_head(SEQUENCE_END, "", 0, inner) if marks else b""))
    if vr == "US":
        return _wrap(tag, vr, struct.pack(">H" if syntax == BIG else "<H", value % 65536), syntax)
    text = value if isinstance(value, str) else "\\".join(f"{n:.10g}" for n in np.ravel(value))
    return _wrap(tag, vr, text.encode() + (b"\0" if vr == "UI" else b" ") * (len(text) % 2), syntax)


def _elements(data_set, syntax, marks):
    return b"".join(_element(*TAGS[name], data_set[name], syntax, marks)
                    for name in sorted(data_set, key=TAGS.get) if data_set[name] is not None)


def encode(data_set, syntax=EXPLICIT, preamble=True, marks=False):
    """Return a file. With `marks`, sequences and items have undefined lengths."""
    body = _elements(data_set, syntax, marks)
    if not preamble:
        return body
    if syntax == DEFLATED:
        body = zlib.compress(body)[2:-4]
    meta = (_element(0x00020002, "UI", data_set["sop_class"], EXPLICIT, False)
            + _element(0x00020010, "UI", syntax, EXPLICIT, False))
    length = _wrap(0x00020000, "UL", struct.pack("<I", len(meta)), EXPLICIT)
    return bytes(128) + b"DICM" + length + meta + body


def image(pixels, **more):
    """Return the data set of an axial slice [row, column], or of frames [frame, row, column]."""
    bits = 8 * pixels.itemsize
    return {"sop_class": CT, "uid": "1.2.3", "modality": "CT", "series_uid": "1.2.4", "series": 1,
            "instance": 1, "position": (0, 0, 0), "orientation": (1, 0, 0, 0, 1, 0),
            "spacing": (1, 1), "thickness": 1, "samples": 1, "photometric": "MONOCHROME2",
            "frames": len(pixels) if pixels.ndim == 3 else None, "rows": pixels.shape[-2],
            "columns": pixels.shape[-1], "allocated": bits, "stored": bits, "high_bit": bits - 1,
            "signed": int(pixels.dtype.kind == "i"), "pixels": pixels, **more}


def scan(field, positions, shape, along=(1, 0, 0), down=(0, 1, 0), spacing=(1, 1), **more):
    """Return slices of field(x, y, z). `shape` and `spacing` have the rows first."""
    rows, columns = np.indices(shape)[..., None]
    plane = columns * spacing[1] * np.array(along) + rows * spacing[0] * np.array(down)
    return [image(np.rint(field(*(plane + position).transpose(2, 0, 1))).astype("<i2"),
                  **{"position": position, "orientation": (*along, *down), "spacing": spacing,
                     "instance": number, "uid": f"1.2.3.{number}", **more})
            for number, position in enumerate(positions, 1)]


def enhanced(slices):
    """Return slices as the frames of one data set, with their geometry in functional groups."""
    first = slices[0]
    return image(
        np.array([each["pixels"] for each in slices]), position=None, orientation=None,
        spacing=None, thickness=None,
        shared=[{"plane_orientation": [{"orientation": first["orientation"]}],
                 "measures": [{"spacing": first["spacing"], "thickness": first["thickness"]}]}],
        per_frame=[{"plane_position": [{"position": each["position"]}],
                    "transform": [{key: each.get(key) for key in ("slope", "intercept")}]}
                   for each in slices])


def save(folder, slices, **options):
    """Add a file for each data set to a folder, and return the folder."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for number, each in enumerate(slices, len(list(Path(folder).iterdir()))):
        Path(folder, f"IM{number}").write_bytes(encode(each, **options))
    return folder
