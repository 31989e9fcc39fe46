"""A plate with features on both sides of what prints, after the case study of Tedia and Williams.

Usage: python3 widget.py [OUTPUT.stl]
"""

import math

import shapes

LENGTH, WIDTH, PLATE_TOP, FEATURE_TOP = 50, 36, 4, 12
WALLS = {5: 0.3, 12: 0.5, 19: 2}  # Thickness, by where each starts in X.
WALL_SPAN = (22, 32)
PIN_CENTRE, PIN_RADIUS = (30, 27), 0.3
HOLES = {(8, 10): 40, (22, 10): 60}  # Area, by centre.
STAR_CENTRE, STAR_RADII = (39, 12), (8, 3.2)


def star():
    """Return the five-pointed outline, with a point toward +Y."""
    return [(STAR_CENTRE[0] - STAR_RADII[i % 2] * math.sin(i * math.pi / 5),
             STAR_CENTRE[1] + STAR_RADII[i % 2] * math.cos(i * math.pi / 5)) for i in range(10)]


def rectangle(x0, y0, x1, y1):
    """Return an anticlockwise rectangle."""
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def widget():
    """Return the widget as a mesh of one shell."""
    holes = [shapes.circle(centre, math.sqrt(area / math.pi), 64) for centre, area in HOLES.items()]
    faces = shapes.extrude(rectangle(0, 0, LENGTH, WIDTH), 0, PLATE_TOP, [*holes, star()])
    raised = [rectangle(x, WALL_SPAN[0], x + thick, WALL_SPAN[1]) for x, thick in WALLS.items()]
    for outline in [*raised, shapes.circle(PIN_CENTRE, PIN_RADIUS, 24)]:
        faces = shapes.emboss(faces, outline, PLATE_TOP, FEATURE_TOP)
    return shapes.to_mesh(faces)


if __name__ == "__main__":
    shapes.save(__file__, widget())
