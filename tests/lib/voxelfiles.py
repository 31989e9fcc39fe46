"""Writers of NRRD and MagicaVoxel files."""

import gzip
import struct


def nrrd(values, fields, encoding="raw"):
    data = values.tobytes()
    data = {
        "raw": data,
        "gzip": gzip.compress(data),
        "ascii": "\n".join(map(str, values.ravel())).encode() + b"\n"
    }[encoding]
    sizes = " ".join(map(str, values.shape[::-1]))
    head = f"NRRD0005\n# A note\ndimension: 3\nsizes: {sizes}\nencoding: {encoding}\n{fields}\n\n"
    return head.encode() + data


def chunk(tag, content, children=b""):
    return tag + struct.pack("<II", len(content), len(children)) + content + children


def vox(*chunks):
    return b"VOX " + struct.pack("<I", 200) + chunk(b"MAIN", b"", b"".join(chunks))


def model(size, *voxels):
    return chunk(b"SIZE", struct.pack("<3I", *size)) + chunk(
        b"XYZI",
        struct.pack("<I", len(voxels)) + bytes(sum(voxels, ())))


def vox_fields(*items):
    """Pack whole numbers, texts and dictionaries as the chunks of a scene have them."""
    def pack(item):
        if isinstance(item, dict):
            return vox_fields(len(item), *(text for pair in item.items() for text in pair))
        if isinstance(item, str):
            return vox_fields(len(item)) + item.encode()
        return struct.pack("<i", item)
    return b"".join(map(pack, items))


def transform(node, child, *frames, layer=0, **attributes):
    return chunk(b"nTRN", vox_fields(node, attributes, child, -1, layer, len(frames), *frames))


def group(node, *children):
    return chunk(b"nGRP", vox_fields(node, {}, len(children), *children))


def shape(node, number):
    return chunk(b"nSHP", vox_fields(node, {}, 1, number, {}))


def real(voxels):
    return float(voxels.grey.get("offset", 0)) + float(voxels.grey.get("scale", 1)) * voxels.values
