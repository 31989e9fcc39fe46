"""Faces of round pipes with open ends, to go with shapes.py.

A ring here runs anticlockwise about the direction in which its pipe heads.
"""

import math

import shapes


def ring(centre, lean, radius, sides):
    """Return the section of a pipe at an (x, z) centre, heading `lean` degrees from +Z to +X."""
    cos, sin = math.cos(math.radians(lean)), math.sin(math.radians(lean))
    return [(round(centre[0] + u * cos, 9), round(v, 9), round(centre[1] - u * sin, 9))
            for u, v in shapes.circle((0, 0), radius, sides)]


def wall(rings):
    """Return the faces that join each ring to the next."""
    return [[triangle]
            for this, following in zip(rings, rings[1:])
            for (a, b), (d, c) in zip(shapes.edges(this), shapes.edges(following))
            for triangle in ([a, b, c], [a, c, d])]


def pipe(outer, inner=None):
    """Return the faces of a pipe with flat ends, given its rings and those of any bore."""
    faces, start, end = wall(outer), [outer[0][::-1]], [outer[-1]]
    if inner:
        faces += wall([section[::-1] for section in inner])
        start.append(inner[0])
        end.append(inner[-1][::-1])
    return faces + [start, end]
