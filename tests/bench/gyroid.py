"""A gyroid lattice that fills a cube, meshed by marching tetrahedra.

The wall is where the gyroid function lies between two levels. The function is linear within each
tetrahedron, so the wall's two sides never touch, and the caps on the cube's faces meet them
exactly.
"""

import itertools

import numpy as np

MEAN_SLOPE = 1.53  # Of the gyroid function on its zero surface, per radian.

# For a right-handed tetrahedron whose first 1, 2 or 3 corners are inside: the outward triangles
# of the cut, each point given as the edge on which it lies.
CUTS = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}
OUTWARD_FACES = [(1, 2, 3), (0, 3, 2), (0, 1, 3), (0, 2, 1)]


def is_even(order):
    """Tell whether a permutation is even, and so keeps handedness."""
    return sum(a > b for a, b in itertools.combinations(order, 2)) % 2 == 0


def tetrahedra(steps):
    """Return the node numbers of six right-handed tetrahedra for each cell of a cubic grid."""
    nodes = np.arange((steps + 1) ** 3).reshape((steps + 1,) * 3)
    strides = np.array([nodes[1, 0, 0], nodes[0, 1, 0], nodes[0, 0, 1]])
    shapes = []
    for axes in itertools.permutations(range(3)):
        a, b, c = np.cumsum(strides[list(axes)])
        shapes.append((0, a, b, c) if is_even(axes) else (0, b, a, c))
    return (nodes[:-1, :-1, :-1].reshape(-1, 1, 1) + np.array(shapes)).reshape(-1, 4)


def crossing(points, values, a, b, level):
    """Return where the edges between nodes a and b reach a level, the same from either end."""
    a, b = np.minimum(a, b), np.maximum(a, b)
    share = (level - values[a]) / (values[b] - values[a])
    return points[a] + share[..., None] * (points[b] - points[a])


def level_surface(points, values, cells, level):
    """Return the triangles on which the values equal level, facing the higher values."""
    cases = (values[cells] < level) @ (1, 2, 4, 8)
    triangles = []
    for case in range(1, 15):
        inside = {corner for corner in range(4) if case >> corner & 1}
        order = next(order for order in itertools.permutations(range(4))
                     if is_even(order) and set(order[:len(inside)]) == inside)
        ends = cells[cases == case][:, order][:, CUTS[len(inside)]]
        triangles.append(crossing(points, values, ends[..., 0], ends[..., 1], level))
    return np.concatenate([group.reshape(-1, 3, 3) for group in triangles])


def cap(points, values, face, level):
    """Return the triangles of the part of one face where the values are within level of 0."""
    polygon = []
    for a, b in zip(face, np.roll(face, -1)):
        if abs(values[a]) < level:
            polygon.append(points[a])
        for limit in (-level, level) if values[a] < values[b] else (level, -level):
            if (values[a] < limit) != (values[b] < limit):
                polygon.append(crossing(points, values, a, b, limit))
    return [(polygon[0], b, c) for b, c in zip(polygon[1:], polygon[2:])]


def outer_faces(points, cells):
    """Return the node numbers of the cells' faces that lie on the cube's surface."""
    sides = np.hstack([points == points.min(), points == points.max()]) @ (1 << np.arange(6))
    faces = cells[:, OUTWARD_FACES].reshape(-1, 3)
    return faces[np.bitwise_and.reduce(sides[faces], axis=1) != 0]


def make(side, cell, wall, steps):
    """Return the lattice as an (n, 3, 3) array. Lengths are in mm; the grid has steps^3 cells."""
    points = np.indices((steps + 1,) * 3).reshape(3, -1).T * side / steps
    phase = points * 2 * np.pi / cell
    values = np.sum(np.sin(phase) * np.cos(np.roll(phase, -1, axis=1)), axis=1)
    level = MEAN_SLOPE * np.pi * wall / cell
    cells = tetrahedra(steps)
    caps = [triangle for face in outer_faces(points, cells)
            for triangle in cap(points, values, face, level)]
    return np.concatenate([level_surface(points, values, cells, level),
                           level_surface(points, values, cells, -level)[:, ::-1], caps])
