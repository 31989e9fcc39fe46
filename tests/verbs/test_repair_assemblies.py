"""Random assemblies of touching, nested and two-sided solids keep their volume through repair."""

import collections
import itertools
import unittest

import numpy as np

import harness
import solids
from solids import inside_out, join

QUADS = np.array([(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2),
                  (1, 3, 7, 5)])
BITS = np.array([[corner >> axis & 1 for axis in range(3)] for corner in range(8)])
SIDE = 8  # Of a cell of the lattice. Every corner is a whole point.


class Assembly:
    """Boxes as facets, and the unit cubes that they fill, indexed [x, y, z]."""

    def __init__(self, rng, any_diagonal, two_sided):
        self.rng, self.any_diagonal, self.two_sided = rng, any_diagonal, two_sided
        self.shells = []
        self.filled = np.zeros((5 * SIDE, 3 * SIDE, 3 * SIDE), bool)

    def facets(self, low, high):
        quads = np.where(BITS, high, low)[QUADS]
        if self.any_diagonal:
            quads = np.array([np.roll(quad, self.rng.integers(2), axis=0) for quad in quads])
        return quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3)

    def add(self, low, high, solid=True, two_sided=False):
        front = self.facets(low, high)
        self.shells.append(front if solid else inside_out(front))
        if two_sided:
            back = self.facets(low, high)
            self.shells.append(inside_out(back) if solid else back)
        self.filled[tuple(map(slice, low, high))] = solid

    def add_cell(self, low):
        """Add a block: plain, hollow, with an insert, or with an island in its cavity."""
        two_sided = self.rng.random() < self.two_sided
        self.add(low, low + SIDE, two_sided=two_sided)
        inside = self.rng.choice(["plain", "hollow", "insert", "island"], p=[0.7, 0.1, 0.1, 0.1])
        # A two-sided cavity has the facets of a one-sided insert, and only the solid around them
        # tells them apart. One that is partly two-sided cannot.
        if 0 < self.two_sided < 1:
            two_sided = inside == "insert"
        if inside != "plain":
            self.add(low + 1, low + SIDE - 1, False, two_sided)
        if inside == "insert":
            self.add(low + 1, low + SIDE - 1, True, two_sided)
        if inside == "island":
            self.add(low + 3, low + SIDE - 3, True, two_sided)


def random_assembly(rng, any_diagonal, two_sided):
    """Return blocks that touch at faces, edges and corners, and one with partial contact."""
    assembly = Assembly(rng, any_diagonal, two_sided)
    share = rng.choice([0.2, 0.5, 0.9])
    for cell in itertools.product(*(range(count) for count in rng.integers(1, 4, 3))):
        if cell == (0, 0, 0) or rng.random() < share:
            assembly.add_cell((np.array(cell) + (1, 0, 0)) * SIDE)
    low = rng.integers(1, 4, 3)
    assembly.add(low, (SIDE, *(low[1:] + 4)), two_sided=rng.random() < two_sided)
    return join(*assembly.shells), assembly.filled


def edges_of(facet):
    return [frozenset((tuple(facet[i]), tuple(facet[i - 1]))) for i in range(3)]


def damaged(mesh, rng, count):
    """Return a shuffled mesh with up to `count` facets removed, doubled, flipped or two-sided.

    No two of them share an edge, which would leave the shape in doubt.
    """
    facets, used = [], set()
    for facet in rng.permutation(mesh):
        facet = np.roll(facet, rng.integers(3), axis=0)
        if len(used) < 3 * count and used.isdisjoint(edges_of(facet)):
            used.update(edges_of(facet))
            facets += [[], [facet, facet], [facet[::-1]], [facet, facet[::-1]]][rng.integers(4)]
        else:
            facets.append(facet)
    return rng.permutation(np.array(facets))


def is_manifold(mesh):
    counts = collections.Counter(edge for facet in mesh.tolist() for edge in edges_of(facet))
    return set(counts.values()) == {2}


def touches_at_an_edge(filled):
    """Return whether two unit cubes share an edge with no third: then no manifold exists."""
    for axis in range(3):
        cubes = np.moveaxis(filled, axis, 0)
        a, b, c, d = cubes[:, 1:, 1:], cubes[:, :-1, :-1], cubes[:, 1:, :-1], cubes[:, :-1, 1:]
        if ((a == b) & (c == d) & (a != c)).any():
            return True
    return False


def cases(seeds):
    """Yield a case, a damaged mesh, the unit cubes that it should fill, and a generator."""
    for case in itertools.product(seeds, (False, True), (0, 0.4, 1), (0, 1, 4)):
        seed, any_diagonal, two_sided, faults = case
        rng = np.random.default_rng([seed, int(any_diagonal), int(10 * two_sided), faults])
        mesh, filled = random_assembly(rng, any_diagonal, two_sided)
        yield case, damaged(mesh, rng, faults), filled, rng


class Assemblies(harness.TestCase):
    def repair(self, mesh):
        self.lamvox(["repair -q -o fixed.stl", solids.write_stl("part.stl", mesh)])
        return solids.read_stl("fixed.stl")

    def test_repair_keeps_the_volume_and_gives_a_manifold(self):
        for case, mesh, filled, rng in cases(range(4)):
            with self.subTest(case):
                turn = np.linalg.qr(rng.normal(size=(3, 3)))[0] if case[0] % 2 else np.eye(3)
                fixed = self.repair(mesh @ (turn * np.linalg.det(turn)))
                self.assert_close(solids.volume(fixed), filled.sum(), 1e-5)
                self.assertEqual(is_manifold(fixed), not touches_at_an_edge(filled))

    def test_voxelize_fills_the_same_space(self):
        for case, mesh, filled, _ in cases(range(4, 6)):
            with self.subTest(case):
                got = self.voxels(["voxelize -q --voxel 1", solids.write_stl("part.stl", mesh)])
                tight = tuple(slice(at.min(), at.max() + 1) for at in np.nonzero(filled))
                self.assert_same(got.values != 0, filled[tight].T)

    def test_a_block_of_cubes_survives_heavy_damage(self):
        def some(mesh, share):
            return rng.random(len(mesh)) < share

        for case in itertools.product((False, True), (False, True)):
            rng = np.random.default_rng([int(flag) for flag in case])
            block = Assembly(rng, *case)
            for cell in itertools.product(range(3), repeat=3):
                block.add(np.array(cell) * 4, np.array(cell) * 4 + 4, two_sided=case[1])
            mesh = join(*block.shells)
            damages = {
                "flipped": np.where(some(mesh, 0.1)[:, None, None], inside_out(mesh), mesh),
                "doubled": join(mesh, mesh[some(mesh, 0.3)]),
                "backed": join(mesh, inside_out(mesh)[some(mesh, 0.3)]),
                "cube twice": join(mesh, block.shells[0]),
                "cube inside out": join(inside_out(block.shells[0]), *block.shells[1:])}
            for name, broken in damages.items():
                with self.subTest(case, damage=name):
                    fixed = self.repair(rng.permutation(broken))
                    self.assert_close(solids.volume(fixed), 12 ** 3, 1e-6)
                    self.assertTrue(is_manifold(fixed))

    def test_solids_that_overlap_and_share_faces_stay_united(self):
        for seed in range(20):
            rng = np.random.default_rng(seed)
            boxes = Assembly(rng, seed % 2, 0)
            for low in rng.integers(0, 2, (8, 3)):
                boxes.add(low * 4, (low + rng.integers(1, 3, 3)) * 4)
            with self.subTest(seed):
                self.repair(join(*boxes.shells))
                got = self.voxels("voxelize --voxel 1 fixed.stl").values
                self.assertEqual(np.count_nonzero(got), boxes.filled.sum())

    def test_only_two_sided_shells_are_repaired_on_the_way(self):
        cube = solids.box((0, 0, 0), (4, 4, 4))
        solids.write_stl("touching.stl", cube, cube + (4, 0, 0))
        solids.write_stl("mixed.stl", cube, inside_out(cube), cube + (5, 0, 0))
        for name, says in (("touching.stl", None), ("mixed.stl", "dropped 12 doubled facets")):
            got = self.voxels(["voxelize --voxel 1", name], says=says).values
            self.assertEqual(np.count_nonzero(got), 128)

    def test_a_two_sided_shell_is_found_in_a_large_mesh(self):
        cube = solids.box((0, 0, 0), (2, 2, 2))
        block = join(*(cube + np.array(cell) * 2 for cell in np.ndindex(14, 14, 15)))
        front = cube + (30, 0, 0)
        back = inside_out(front)
        ball = solids.sphere(10) + (45, 10, 10)
        solids.write_stl("ball.stl", block, ball)
        with_ball = np.count_nonzero(self.voxels("voxelize --voxel 1 ball.stl").values)
        scattered = np.random.default_rng(0).permutation(join(block, ball, inside_out(ball)))
        cases = {"in turn": (join(front, block, back), len(block) // 12 * 8 + 8),
                 "in pairs": (join(block, np.stack([front, back], 1).reshape(-1, 3, 3)),
                              len(block) // 12 * 8 + 8),
                 "scattered": (scattered, with_ball)}
        for name, (mesh, volume) in cases.items():
            with self.subTest(name):
                solids.write_stl("large.stl", mesh)
                got = self.voxels("voxelize --voxel 1 large.stl", says="doubled facets").values
                self.assertEqual(np.count_nonzero(got), volume)

    def test_the_sides_of_warped_quadrilaterals_may_be_split_differently(self):
        rng = np.random.default_rng(0)
        quads = (BITS * 10 + rng.uniform(-2, 2, BITS.shape))[QUADS]
        front, back = (np.roll(quads, i, axis=1)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3)
                       for i in (0, 1))
        fixed = self.repair(join(front, inside_out(back)))
        self.assert_close(solids.volume(fixed), solids.volume(front), 1e-6)

    def test_the_sides_may_have_no_edge_in_common(self):
        cube = solids.box((0, 0, 0), (4, 4, 4))
        middles = (cube + np.roll(cube, -1, axis=1)) / 2
        corners = np.stack([cube, middles, np.roll(middles, 1, axis=1)], 2).reshape(-1, 3, 3)
        back = inside_out(join(middles, corners))
        for mesh in (join(cube, back), join(back, cube)):
            self.assert_same(self.repair(mesh), cube)
            data = solids.binary_stl(mesh)
            for verb in ("voxelize --voxel 0.5", "slice --layer 0.5"):
                made = self.lamvox(verb, data, says="dropped 48 doubled facets").out
                self.assert_close(self.json("info", made)["volume"], 64)
            findings = self.json("check", solids.binary_stl(join(mesh, cube + 9)), status=1)
            self.assertEqual([(each["kind"], each["at"]) for each in findings["findings"]],
                             [("two_sided_shell", [2, 2, 2])])

    def test_holes_that_share_a_vertex_are_patched_apart(self):
        rng = np.random.default_rng(1)
        points, corners = np.unique(solids.sphere(10).reshape(-1, 3), axis=0, return_inverse=True)
        ball = (points * rng.uniform(0.9, 1.1, (len(points), 1)))[corners.reshape(-1, 3)]
        for _ in range(10):
            used, kept = set(), []
            for facet in rng.permutation(ball):
                if used.isdisjoint(edges_of(facet)) and rng.random() < 0.2:
                    used.update(edges_of(facet))
                else:
                    kept.append(facet)
            fixed = self.repair(np.array(kept))
            self.assertTrue(is_manifold(fixed))
            self.assert_close(solids.volume(fixed), solids.volume(ball), 1e-6)


if __name__ == "__main__":
    unittest.main()
