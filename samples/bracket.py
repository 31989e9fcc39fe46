"""An L-bracket with no symmetry: a drilled foot, a wall, and a shelf with a raised letter F.

Seen from above with +Y at the top, the F reads the right way round and the hole is at the lower
right, so a mirrored or turned picture shows at once.

Usage: python3 bracket.py [OUTPUT.stl]
"""

import shapes

LENGTH, WIDTH = 30, 20
FOOT_TOP, WALL_END = 3, 4
SHELF_END, SHELF_BOTTOM, SHELF_TOP = 14, 11, 14
HOLE_CENTRE, HOLE_RADIUS = (23, 7), 3
LETTER_TOP = 15

PROFILE = [(0, 0), (LENGTH, 0), (LENGTH, FOOT_TOP), (WALL_END, FOOT_TOP), (WALL_END, SHELF_BOTTOM),
           (SHELF_END, SHELF_BOTTOM), (SHELF_END, SHELF_TOP), (0, SHELF_TOP)]
LETTER_F = [(3, 4), (5, 4), (5, 9), (9, 9), (9, 11), (5, 11), (5, 14), (11, 14), (11, 16), (3, 16)]


def bracket():
    """Return the bracket as a mesh of one shell."""
    faces = shapes.extrude_along_y(PROFILE, 0, WIDTH)
    faces = shapes.drill(faces, shapes.circle(HOLE_CENTRE, HOLE_RADIUS, 64), 0, FOOT_TOP)
    faces = shapes.emboss(faces, LETTER_F, SHELF_TOP, LETTER_TOP)
    return shapes.to_mesh(faces)


if __name__ == "__main__":
    shapes.save(__file__, bracket())
