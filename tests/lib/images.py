"""Writers of images that Pillow cannot make."""

import struct

import numpy as np


def tiff(pixels, tags=(), photometric=1):
    """Return an uncompressed TIFF of grey pixels. `tags` has short numbers and long texts."""
    pixels = np.atleast_3d(pixels)
    height, width, samples = pixels.shape
    data = pixels.tobytes() + bytes(pixels.nbytes % 2)
    fields = {256: width, 257: height, 258: 8 * pixels.itemsize, 259: 1, 262: photometric, 273: 8,
              277: samples, 278: height, 279: pixels.nbytes,
              339: " uif".index(pixels.dtype.kind), **dict(tags)}
    entries = b""
    for tag, value in sorted(fields.items()):
        if isinstance(value, str):
            text = value.ljust(5).encode() + b"\0"
            entries += struct.pack("<HHII", tag, 2, len(text), 8 + len(data))
            data += text + bytes(len(text) % 2)
        else:
            entries += struct.pack("<HHII", tag, 3, 1, value)
    return (b"II*\0" + struct.pack("<I", 8 + len(data)) + data + struct.pack("<H", len(fields))
            + entries + bytes(4))


def run_length_bmp(width, height, bits, codes):
    """Return a BMP whose palette rises evenly from black to white."""
    palette = b"".join(bytes([i * 255 // (2 ** bits - 1)] * 3 + [0]) for i in range(2 ** bits))
    start = 54 + len(palette)
    return (b"BM" + struct.pack("<III", start + len(codes), 0, start)
            + struct.pack("<IiiHHI20x", 40, width, height, 1, bits, 8 // bits) + palette
            + bytes(codes))


RLE4 = run_length_bmp(5, 4, 4, [3, 0x12, 0, 0, 0, 5, 0x34, 0x56, 0x70, 0, 0, 0, 1, 0x90,
                                0, 2, 2, 1, 2, 0xab, 0, 1])
RLE8 = run_length_bmp(5, 3, 8, [0, 3, 7, 8, 9, 0, 5, 200, 0, 0, 0, 2, 4, 0, 1, 6, 0, 1])
