"""A level ledge that stands out from the side of a column.

Usage: python3 ledge.py [OUTPUT.stl]
"""

import shapes
import sideways

LENGTH, WIDTH, HEIGHT = 20, 24, 50
LEDGE_END = 45
LEDGE = [(4, 32), (20, 32), (20, 40), (4, 40)]  # (y, z)


def ledge():
    """Return the part as a mesh of one shell."""
    faces = shapes.extrude([(0, 0), (LENGTH, 0), (LENGTH, WIDTH), (0, WIDTH)], 0, HEIGHT)
    return shapes.to_mesh(
        sideways.along(sideways.X, shapes.emboss, faces, LEDGE, LENGTH, LEDGE_END))


if __name__ == "__main__":
    shapes.save(__file__, ledge())
