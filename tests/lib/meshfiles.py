"""Mesh files with all the digits of doubles, from writers that share no code with the program."""

import struct

import numpy as np

import packages


def indexed(mesh):
    points, faces = np.unique(mesh.reshape(-1, 3), axis=0, return_inverse=True)
    return points.tolist(), faces.reshape(-1, 3).tolist()


def rows(pattern, items):
    return "".join(pattern.format(*item) for item in items)


def obj(mesh):
    points, faces = indexed(mesh)
    unused = "v 0 0 0\n"
    return (unused + rows("v {} {} {}\n", points) + rows("f {} {} {}\n", np.add(faces, 2))).encode()


def stl(mesh):
    facets = [[rows("vertex {} {} {}\n", triangle)] for triangle in mesh.tolist()]
    body = rows("facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n", facets)
    return f"solid a\n{body}endsolid a\n".encode()


def ply_header(encoding, points, faces):
    return (f"ply\nformat {encoding} 1.0\nelement vertex {len(points)}\n"
            + rows("property double {}\n", "xyz") + f"element face {len(faces)}\n"
            "property list uchar int vertex_indices\nend_header\n").encode()


def text_ply(mesh):
    points, faces = indexed(mesh)
    body = rows("{} {} {}\n", points) + rows("3 {} {} {}\n", faces)
    return ply_header("ascii", points, faces) + body.encode()


def double_ply(mesh):
    points, faces = indexed(mesh)
    return (ply_header("binary_big_endian", points, faces) + np.array(points, ">f8").tobytes()
            + b"".join(struct.pack(">B3i", 3, *face) for face in faces))


def amf(mesh):
    points, faces = indexed(mesh)
    return ('<amf><object id="1"><mesh><vertices>'
            + rows("<vertex><coordinates><x>{}</x><y>{}</y><z>{}</z></coordinates></vertex>",
                   points) + "</vertices><volume>"
            + rows("<triangle><v1>{}</v1><v2>{}</v2><v3>{}</v3></triangle>", faces)
            + "</volume></mesh></object></amf>").encode()


def three_mf(mesh, shift=(0, 0, 0)):
    points, faces = indexed(mesh - shift)
    resources = ('<object id="1"><mesh><vertices>' + rows('<vertex x="{}" y="{}" z="{}"/>', points)
                 + "</vertices><triangles>" + rows('<triangle v1="{}" v2="{}" v3="{}"/>', faces)
                 + "</triangles></mesh></object>")
    item = '<item objectid="1" transform="1 0 0 0 1 0 0 0 1 {} {} {}"/>'.format(*shift)
    return packages.package(packages.model(resources, item))
