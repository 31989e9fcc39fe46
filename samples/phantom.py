"""A made-up CT scan of a limb on a table, as one deflated multi-frame DICOM file.

A bone with a marrow cavity and a head to one side lies in muscle under a layer of fat. A loose chip
and the table are as dense as bone, but do not touch it. Edges are blurred and there is noise.

Usage: python3 phantom.py [OUTPUT.dcm]
"""

import math
import random
import struct
import sys
import zlib
from pathlib import Path

SIZE, PITCH, FIRST = (60, 60, 48), (0.8, 0.8, 1.25), (-23.6, -23.6, 0.625)
AIR, FAT, MUSCLE, MARROW, SPONGY, DENSE, TABLE = -1000, -90, 45, -40, 480, 1400, 600  # Hounsfield.
BLUR, NOISE = 1.2, 12
SLOPE, INTERCEPT = 8, -1024  # Coarse steps keep the file small.

ENHANCED_CT, DEFLATED = "1.2.840.10008.5.1.4.1.1.2.1", "1.2.840.10008.1.2.1.99"
UID = "2.25.14159265358979323846264338327950288"


def rod(point, radius, bottom, top):
    """Return the distance from a rod with round ends along the Z axis; negative inside."""
    return math.dist(point, (0, 0, min(max(point[2], bottom), top))) - radius


def density(point):
    """Return the Hounsfield value at a point. Each shape is painted over those before it."""
    x, y, z = point
    limb = math.hypot(x, y * 1.1)
    bone = min(rod(point, 6.5, 10, 44), math.dist(point, (4, 0, 46)) - 10,
               math.dist(point, (-3, 0, 11)) - 8)
    core = DENSE + (SPONGY - DENSE) * min(1, max(0, abs(z - 28) - 8) / 8)
    value = AIR
    for distance, inside in [(limb - 20, FAT), (limb - 17, MUSCLE), (bone, DENSE),
                             (bone + 1.8, core), (rod(point, 3.2, 17, 38), MARROW),
                             (math.dist(point, (-11, -5, 30)) - 2, DENSE),
                             (abs(y - 20.5) - 1.5, TABLE)]:
        value += (inside - value) * min(1, max(0, 0.5 - distance / BLUR))
    return value


def pixels():
    """Return the stored values of all frames."""
    chance, stored = random.Random(1), []
    for k in range(SIZE[2]):
        for j in range(SIZE[1]):
            for i in range(SIZE[0]):
                point = [start + n * step for start, n, step in zip(FIRST, (i, j, k), PITCH)]
                noise = 2 * NOISE * (sum(chance.random() for _ in range(3)) - 1.5)
                stored.append(max(0, round((density(point) + noise - INTERCEPT) / SLOPE)))
    return struct.pack(f"<{len(stored)}H", *stored)


def element(tag, vr, *values):
    """Return an element in the explicit little-endian form. A sequence's values are its items."""
    if vr == "SQ":
        data = b"".join(struct.pack("<2HI", 0xfffe, 0xe000, len(item)) + item for item in values)
    elif vr in ("US", "UL"):
        data = struct.pack("<H" if vr == "US" else "<I", *values)
    elif vr in ("OB", "OW"):
        data = values[0]
    else:
        data = "\\".join(map(str, values)).encode("ascii")
        data += (b"\0" if vr == "UI" else b" ") * (len(data) % 2)
    form = "<2H2s2xI" if vr in ("SQ", "OB", "OW") else "<2H2sH"
    return struct.pack(form, tag >> 16, tag & 0xffff, vr.encode(), len(data)) + data


def data_set():
    """Return the elements that say what the pixels are and where they lie, and the pixels."""
    shared = (element(0x00209116, "SQ", element(0x00200037, "DS", 1, 0, 0, 0, 1, 0))
              + element(0x00289110, "SQ", element(0x00180050, "DS", PITCH[2])
                        + element(0x00280030, "DS", PITCH[1], PITCH[0]))
              + element(0x00289145, "SQ", element(0x00281052, "DS", INTERCEPT)
                        + element(0x00281053, "DS", SLOPE) + element(0x00281054, "LO", "HU")))
    frames = [element(0x00209113, "SQ",
                      element(0x00200032, "DS", *FIRST[:2], FIRST[2] + k * PITCH[2]))
              for k in range(SIZE[2])]
    return b"".join(element(*each) for each in [
        (0x00080016, "UI", ENHANCED_CT), (0x00080018, "UI", UID + "1"), (0x00080060, "CS", "CT"),
        (0x00100010, "PN", "Phantom"), (0x0020000d, "UI", UID + "2"), (0x0020000e, "UI", UID + "3"),
        (0x00200011, "IS", 1), (0x00200013, "IS", 1), (0x00280002, "US", 1),
        (0x00280004, "CS", "MONOCHROME2"), (0x00280008, "IS", SIZE[2]), (0x00280010, "US", SIZE[1]),
        (0x00280011, "US", SIZE[0]), (0x00280100, "US", 16), (0x00280101, "US", 12),
        (0x00280102, "US", 11), (0x00280103, "US", 0), (0x52009229, "SQ", shared),
        (0x52009230, "SQ", *frames), (0x7fe00010, "OW", pixels())])


def phantom():
    """Return the whole file."""
    meta = b"".join(element(*each) for each in [
        (0x00020001, "OB", b"\0\1"), (0x00020002, "UI", ENHANCED_CT), (0x00020003, "UI", UID + "1"),
        (0x00020010, "UI", DEFLATED), (0x00020012, "UI", UID)])
    packer = zlib.compressobj(9, wbits=-15)
    packed = packer.compress(data_set()) + packer.flush()
    return (bytes(128) + b"DICM" + element(0x00020000, "UL", len(meta)) + meta + packed
            + bytes(len(packed) % 2))


if __name__ == "__main__":
    path = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_suffix(".dcm")
    path.write_bytes(phantom())
