"""The yardstick for file sizes: what libpng writes when no setting is changed.

Pillow cannot stand in for it, since Pillow chooses row filters in its own way.
"""

import ctypes
import ctypes.util
import functools
from ctypes import c_char_p, c_int, c_size_t, c_uint32, c_void_p

COLOR_TYPE_RGBA = 6
WRITER = ctypes.CFUNCTYPE(None, c_void_p, c_void_p, c_size_t)
FLUSHER = ctypes.CFUNCTYPE(None, c_void_p)
PROTOTYPES = {
    "png_get_libpng_ver": (c_char_p, [c_void_p]),
    "png_create_write_struct": (c_void_p, [c_char_p, c_void_p, c_void_p, c_void_p]),
    "png_create_info_struct": (c_void_p, [c_void_p]),
    "png_set_write_fn": (None, [c_void_p, c_void_p, WRITER, FLUSHER]),
    "png_set_IHDR": (None, [c_void_p, c_void_p, c_uint32, c_uint32] + [c_int] * 5),
    "png_write_info": (None, [c_void_p, c_void_p]),
    "png_write_row": (None, [c_void_p, c_char_p]),
    "png_write_end": (None, [c_void_p, c_void_p]),
    "png_destroy_write_struct": (None, [c_void_p, c_void_p]),
}


@functools.cache
def library():
    """Load libpng, which Lamvox itself needs, and declare the functions used here."""
    lib = ctypes.CDLL(ctypes.util.find_library("png16") or "libpng16.so.16")
    for name, (result, arguments) in PROTOTYPES.items():
        function = getattr(lib, name)
        function.restype, function.argtypes = result, arguments
    return lib


def version():
    """Return the version of the library."""
    return library().png_get_libpng_ver(None).decode()


def encode(pixels):
    """Return the PNG file for a (height, width, 4) array of RGBA bytes."""
    lib = library()
    height, width, _ = pixels.shape
    pieces = []
    write = WRITER(lambda _, data, size: pieces.append(ctypes.string_at(data, size)))
    flush = FLUSHER(lambda _: None)
    png = c_void_p(lib.png_create_write_struct(version().encode(), None, None, None))
    info = c_void_p(lib.png_create_info_struct(png))
    lib.png_set_write_fn(png, None, write, flush)
    lib.png_set_IHDR(png, info, width, height, 8, COLOR_TYPE_RGBA, 0, 0, 0)
    lib.png_write_info(png, info)
    for row in pixels:
        lib.png_write_row(png, row.tobytes())
    lib.png_write_end(png, info)
    lib.png_destroy_write_struct(ctypes.byref(png), ctypes.byref(info))
    return b"".join(pieces)
