"""Holes and bosses along X or Y, for the flat-sided solids of shapes.py."""

X, Y = 0, 1


def _cycle(faces, steps):
    """Return the faces with the coordinates of each point moved `steps` places to the left."""
    return [[[point[steps:] + point[:steps] for point in ring] for ring in face] for face in faces]


def along(axis, operation, faces, polygon, start, end):
    """Apply shapes.drill or shapes.emboss along X, to a (y, z) polygon, or Y, to a (z, x) one."""
    return _cycle(operation(_cycle(faces, axis + 1), polygon, start, end), 2 - axis)
