"""A block with a slanted face and two round bosses, one along X and one along Z.

Its features point as those of the first test part of Paul and Anand, "Optimization of layered
manufacturing process for reducing form errors with minimal support structures". bosses.xml has
their tolerances.

Usage: python3 bosses.py [OUTPUT.stl]
"""

import shapes
import sideways

LENGTH, WIDTH, HEIGHT, SLANT = 56, 44, 30, 22
RADIUS, SIDES = 10, 72
SIDE_CENTRE, SIDE_END = (14, 16), 80
TOP_CENTRE, TOP_END = (40, 30), 44

PROFILE = [(0, 0), (LENGTH, 0), (LENGTH, HEIGHT), (SLANT, HEIGHT), (0, HEIGHT - SLANT)]


def bosses():
    """Return the part as a mesh of one shell."""
    faces = shapes.extrude_along_y(PROFILE, 0, WIDTH)
    faces = shapes.emboss(faces, shapes.circle(TOP_CENTRE, RADIUS, SIDES), HEIGHT, TOP_END)
    faces = sideways.along(sideways.X, shapes.emboss, faces,
                           shapes.circle(SIDE_CENTRE, RADIUS, SIDES), LENGTH, SIDE_END)
    return shapes.to_mesh(faces)


if __name__ == "__main__":
    shapes.save(__file__, bosses())
