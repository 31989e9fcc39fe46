"""The 3MF Consortium's reader, lib3mf 1, through its C interface."""

import ctypes
import ctypes.util
import unittest
from ctypes import byref, c_char_p, c_uint32, c_void_p
from typing import NamedTuple

import numpy as np


class Mesh(NamedTuple):
    """A mesh object, before any placement."""

    triangles: np.ndarray
    manifold: bool  # And consistently oriented.


def read(path):
    """Return the meshes of a file. In strict mode, any error or warning is a ValueError."""
    name = ctypes.util.find_library("3MF")
    if not name:
        raise unittest.SkipTest("lib3mf is not installed")
    library = ctypes.CDLL(name)
    handles = []

    def call(function, *args):
        if getattr(library, "lib3mf_" + function)(*args):
            message = c_char_p()
            library.lib3mf_getlasterror(args[0], byref(c_uint32()), byref(message))
            raise ValueError(f"{function}: {message.value}")

    def handle(function, *args):
        result = c_void_p()
        call(function, *args, byref(result))
        handles.append(result)
        return result

    def number(function, *args):
        result = c_uint32()
        call(function, *args, byref(result))
        return result.value

    def rows(mesh, count_function, function, dtype):
        array = np.zeros((number(count_function, mesh), 3), dtype)
        number(function, mesh, c_void_p(array.ctypes.data), len(array))
        return array

    try:
        model = handle("createmodel")
        reader = handle("model_queryreader", model, b"3mf")
        call("reader_setstrictmodeactive", reader, 1)
        call("reader_readfromfileutf8", reader, str(path).encode())
        if number("reader_getwarningcount", reader):
            raise ValueError("lib3mf warns")
        meshes, objects = [], handle("model_getmeshobjects", model)
        while number("resourceiterator_movenext", objects):
            mesh = handle("resourceiterator_getcurrent", objects)
            points = rows(mesh, "meshobject_getvertexcount", "meshobject_getvertices", np.float32)
            faces = rows(mesh, "meshobject_gettrianglecount", "meshobject_gettriangleindices",
                         np.uint32)
            meshes.append(Mesh(points[faces].astype(float),
                               bool(number("meshobject_ismanifoldandoriented", mesh))))
        return meshes
    finally:
        for each in reversed(handles):
            library.lib3mf_release(each)
