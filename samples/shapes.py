"""Building blocks for the sample parts, in millimetres with +Z up.

A *mesh* is a list of triangles, each three (x, y, z) points that run anticlockwise as seen from
outside. Adding two meshes gives one with the shells of both.

A flat-sided solid starts as a list of *faces*, so that features can be cut into it while it stays
one shell. A face is a list of rings of points: its outline, anticlockwise as seen from outside,
then its holes, clockwise. `to_mesh` turns faces into triangles.
"""

import math
import struct
import sys
from pathlib import Path

EPSILON = 1e-9


# Vectors and rings

def subtract(a, b):
    """Return a - b."""
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def cross(a, b):
    """Return the cross product of a and b."""
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def dot(a, b):
    """Return the dot product of a and b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def unit(a):
    """Return a scaled to length 1."""
    length = math.sqrt(dot(a, a))
    return (a[0] / length, a[1] / length, a[2] / length)


def edges(ring):
    """Return each item of a closed ring paired with the next."""
    return list(zip(ring, ring[1:] + ring[:1]))


def circle(centre, radius, sides):
    """Return an anticlockwise regular polygon of (x, y) points."""
    angles = (math.tau * i / sides for i in range(sides))
    return [(centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a)) for a in angles]


# Triangulation

def _normal(ring):
    """Return the unit normal of the side from which a flat ring runs anticlockwise."""
    return unit([sum(parts) for parts in zip(*(cross(a, b) for a, b in edges(ring)))])


def _turn(normal, a, b, c):
    """Return 1 if the path a, b, c turns left about normal, -1 if right and 0 if neither."""
    area = dot(normal, cross(subtract(b, a), subtract(c, a)))
    return (area > EPSILON) - (area < -EPSILON)


def _opens_towards(normal, ring, i, point):
    """Tell whether a line from corner i of a ring to point starts out within the face."""
    before, corner, after = ring[i - 1], ring[i], ring[(i + 1) % len(ring)]
    sides = (_turn(normal, before, corner, point) > 0, _turn(normal, corner, after, point) > 0)
    return all(sides) if _turn(normal, before, corner, after) > 0 else any(sides)


def _blocks(normal, p, q, a, b):
    """Tell whether the edge from a to b crosses the line from p to q, or starts on it."""
    side_a, side_b = _turn(normal, p, q, a), _turn(normal, p, q, b)
    if side_a == 0:
        return dot(subtract(a, p), subtract(a, q)) < 0
    return side_a * side_b < 0 and _turn(normal, a, b, p) * _turn(normal, a, b, q) < 0


def _join_hole(normal, outline, hole, other_holes):
    """Return one ring that takes in the hole, there and back along the shortest clear bridge."""
    walls = [edge for ring in (outline, hole, *other_holes) for edge in edges(ring)]
    bridges = sorted((math.dist(p, q), i, j)
                     for i, p in enumerate(outline) for j, q in enumerate(hole))
    for _, i, j in bridges:
        if (_opens_towards(normal, outline, i, hole[j])
                and not any(_blocks(normal, outline[i], hole[j], a, b) for a, b in walls)):
            return outline[:i + 1] + hole[j:] + hole[:j + 1] + outline[i:]
    raise ValueError("a hole lies outside its face")


def _is_ear(normal, triangle, ring):
    """Tell whether a triangle turns left and covers no other point of the ring."""
    return _turn(normal, *triangle) > 0 and not any(
        all(_turn(normal, a, b, point) >= 0 for a, b in edges(triangle))
        for point in ring if point not in triangle)


def triangulate(face):
    """Return the triangles of one face, by ear clipping. No point is added or dropped."""
    ring, *holes = map(list, face)
    normal = _normal(ring)
    while holes:
        hole = holes.pop()
        ring = _join_hole(normal, ring, hole, holes)
    triangles = []
    while len(ring) > 2:
        corners = [(ring[i - 1], ring[i], ring[(i + 1) % len(ring)]) for i in range(len(ring))]
        ears = [i for i, corner in enumerate(corners) if _is_ear(normal, corner, ring)]
        if not ears:
            raise ValueError("a face crosses itself, or one of its holes runs the wrong way")
        best = min(ears, key=lambda i: math.dist(corners[i][0], corners[i][2]))
        triangles.append(corners[best])
        del ring[best]
    return triangles


def to_mesh(faces):
    """Return the triangles of a list of faces."""
    return [triangle for face in faces for triangle in triangulate(face)]


# Flat-sided solids, as faces

def _lift(polygon, z):
    """Return an (x, y) polygon as a ring at height z."""
    return [(x, y, z) for x, y in polygon]


def _walls(polygon, z0, z1):
    """Return upright faces, which look to the right of the polygon's edges when z1 > z0."""
    return [[[(*a, z0), (*b, z0), (*b, z1), (*a, z1)]] for a, b in edges(polygon)]


def _covers(face, x, y, z):
    """Tell whether a face is level at height z and has the point (x, y) within it."""
    sides = [edge for ring in face for edge in edges(ring)]
    crossings = sum(x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
                    for a, b in sides if (a[1] > y) != (b[1] > y))
    return crossings % 2 == 1 and all(abs(a[2] - z) < EPSILON for a, _ in sides)


def _pierce(faces, ring):
    """Return the faces with a level ring added as a hole to the one in which it lies."""
    for i, face in enumerate(faces):
        if _covers(face, *ring[0]):
            return faces[:i] + [face + [ring]] + faces[i + 1:]
    raise ValueError(f"no level face at {ring[0]}")


def extrude(outline, z0, z1, holes=()):
    """Return the faces of a prism from z0 up to z1. All polygons are given anticlockwise."""
    faces = [[_lift(outline[::-1], z0)], [_lift(outline, z1)]] + _walls(outline, z0, z1)
    for hole in holes:
        faces = drill(faces, hole, z0, z1)
    return faces


def drill(faces, polygon, z0, z1):
    """Cut an anticlockwise polygon through, from the underside at z0 to the top face at z1."""
    faces = _pierce(_pierce(faces, _lift(polygon, z0)), _lift(polygon[::-1], z1))
    return faces + _walls(polygon[::-1], z0, z1)


def emboss(faces, polygon, z0, z1):
    """Raise an anticlockwise polygon out of the top face at z0, or sink it if z1 is lower."""
    faces = _pierce(faces, _lift(polygon[::-1], z0))
    return faces + _walls(polygon, z0, z1) + [[_lift(polygon, z1)]]


def extrude_along_y(profile, y0, y1):
    """Return the faces of a prism from y0 to y1, given an anticlockwise (x, z) profile."""
    return [[[(x, -depth, z) for x, z, depth in ring] for ring in face]
            for face in extrude(profile, -y1, -y0)]


# Meshes

def box(low, high):
    """Return the mesh of a box between two opposite corners."""
    (x0, y0, z0), (x1, y1, z1) = low, high
    return to_mesh(extrude([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], z0, z1))


def _skin(rings):
    """Join each ring to the next, and the last to the first. A ring may shrink to a point."""
    return [triangle
            for ring, following in edges(rings)
            for (a, b), (d, c) in zip(edges(ring), edges(following))
            for triangle in ((a, b, c), (a, c, d)) if len(set(triangle)) == 3]


def tube(path, radius, sides, up=(0, 0, 1)):
    """Return the mesh of a tube around a closed path of points, which never heads along up."""
    section = circle((0, 0), radius, sides)
    rings = []
    for i, centre in enumerate(path):
        ahead = unit(subtract(path[(i + 1) % len(path)], path[i - 1]))
        left = unit(cross(up, ahead))
        above = cross(ahead, left)
        rings.append([tuple(centre[k] + u * left[k] + v * above[k] for k in range(3))
                      for u, v in section])
    return _skin(rings)


def lathe(profile, sides):
    """Return the mesh of an anticlockwise (radius, z) polygon spun about Z, which it may touch."""
    return _skin([_lift(circle((0, 0), radius, sides), z) for radius, z in profile])


def translate(mesh, offset):
    """Return the mesh moved by offset."""
    dx, dy, dz = offset
    return [tuple((x + dx, y + dy, z + dz) for x, y, z in triangle) for triangle in mesh]


def rotate(mesh, axis, degrees):
    """Return the mesh turned anticlockwise about an axis vector through the origin."""
    axis = unit(axis)
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))

    def turned(point):
        along, across = dot(axis, point) * (1 - cos), cross(axis, point)
        return tuple(point[k] * cos + across[k] * sin + axis[k] * along for k in range(3))

    return [tuple(map(turned, triangle)) for triangle in mesh]


def drop(mesh):
    """Return the mesh moved up or down to stand on z = 0."""
    return translate(mesh, (0, 0, -min(z for triangle in mesh for _, _, z in triangle)))


# Files

def write_stl(path, mesh, title):
    """Write a binary STL. Its header never starts with "solid", the mark of the ASCII form."""
    with open(path, "wb") as file:
        file.write(struct.pack("<80sI", f"Lamvox: {title}".encode("ascii"), len(mesh)))
        for a, b, c in mesh:
            normal = unit(cross(subtract(b, a), subtract(c, a)))
            # Adding 0.0 turns -0.0 into 0.0, so that equal points have equal bytes.
            file.write(struct.pack("<12f2x", *(value + 0.0 for value in (*normal, *a, *b, *c))))


def save(script, mesh):
    """Write a sample to the path on the command line, or else beside its script."""
    script = Path(script)
    write_stl(sys.argv[1] if len(sys.argv) > 1 else script.with_suffix(".stl"), mesh, script.stem)
