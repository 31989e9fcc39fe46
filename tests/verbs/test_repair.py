"""Damaged meshes: what repair makes of them, and that they voxelize as the sound part does."""

import unittest

import numpy as np

import harness
import solids
from solids import box, inside_out, join, sphere

REPAIRED = r"^lamvox \w+: warning: \S+: repaired the mesh: [^\n]+\n$"
HOLLOW = join(box((0, 0, 0), (20, 16, 12)), inside_out(box((2, 2, 2), (8, 8, 8))),
              inside_out(sphere(4, (14, 9, 6))), sphere(2, (14, 9, 6)))


def flipped(mesh, share, rng):
    """Return the mesh with a share of its facets turned over."""
    mesh = np.array(mesh)
    chosen = rng.choice(len(mesh), round(share * len(mesh)), replace=False)
    mesh[chosen] = mesh[chosen, ::-1]
    return mesh


def holed(mesh, share, rng):
    """Return the mesh without a share of its facets."""
    return np.delete(mesh, rng.choice(len(mesh), round(share * len(mesh)), replace=False), axis=0)


def doubled(mesh, share, rng):
    """Return the mesh with a share of its facets there twice."""
    return join(mesh, mesh[rng.choice(len(mesh), round(share * len(mesh)), replace=False)])


def damages(mesh, rng):
    """Return a part damaged in each way, by name."""
    return {"inside out": inside_out(mesh), "flipped": flipped(mesh, 0.2, rng),
            "holed": holed(mesh, 0.01, rng), "doubled": doubled(mesh, 0.1, rng),
            "all": flipped(doubled(holed(mesh, 0.01, rng), 0.1, rng), 0.2, rng)}


class Mending(harness.TestCase):
    def repair(self, mesh, *options, says=REPAIRED):
        """Repair a mesh into fixed.stl, and return it with the report's counts that are not 0."""
        solids.write_stl("part.stl", mesh)
        report = self.lamvox(["repair part.stl -o fixed.stl --report -", *options], says=says).out
        fixed = harness.strict_json(report)["fixed"]
        return solids.read_stl("fixed.stl"), {key: count for key, count in fixed.items() if count}

    def assert_sound(self, mesh, volume, relative=1e-6):
        """The mesh in fixed.stl has this volume, and check finds no fault."""
        self.assert_close(solids.volume(mesh), volume, relative)
        self.assertEqual(self.json("check fixed.stl --units mm")["findings"], [])

    def test_a_sound_mesh_is_unchanged(self):
        mesh, fixed = self.repair(HOLLOW, says=None)
        self.assertEqual(fixed, {})
        self.assert_same(mesh, HOLLOW.astype("f4"))

    def test_flipped_facets_are_counted_and_cavities_kept(self):
        for seed in range(6):
            damaged = flipped(HOLLOW, 0.2, np.random.default_rng(seed))
            mesh, fixed = self.repair(damaged)
            self.assertEqual(fixed, {"rewound_facets": round(0.2 * len(HOLLOW))})
            self.assert_sound(mesh, solids.volume(HOLLOW))

    def test_winding_at_random_is_settled_by_nesting(self):
        for seed in range(4):
            mesh, _ = self.repair(flipped(HOLLOW, 0.5, np.random.default_rng(seed)))
            self.assert_sound(mesh, solids.volume(HOLLOW))

    def test_inside_out_parts_keep_their_cavities(self):
        mesh, fixed = self.repair(inside_out(HOLLOW))
        self.assertEqual(fixed, {"rewound_facets": len(HOLLOW)})
        self.assert_sound(mesh, solids.volume(HOLLOW))

    def test_one_inside_out_part_among_others_is_turned(self):
        mesh, fixed = self.repair(join(HOLLOW, inside_out(box((30, 0, 0), (32, 2, 2)))))
        self.assertEqual(fixed, {"rewound_facets": 12})
        self.assert_sound(mesh, solids.volume(HOLLOW) + 8)

    def test_a_solid_within_a_solid_stays_solid(self):
        nested = join(box((0, 0, 0), (10, 10, 10)), sphere(3, (5, 5, 5)))
        mesh, _ = self.repair(flipped(nested, 0.1, np.random.default_rng(1)))
        self.assert_sound(mesh, solids.volume(nested))

    def test_any_two_facets_of_a_box_come_back(self):
        whole = box((0, 0, 0), (30, 20, 4))
        for first in range(12):
            for second in range(first % 2, first, 2):
                mesh, _ = self.repair(np.delete(whole, [first, second], axis=0))
                self.assert_close(solids.volume(mesh), 2400)

    def test_a_large_concave_hole_is_tiled(self):
        turn = np.linspace(0, 2 * np.pi, 300, endpoint=False)
        rim = np.stack([np.cos(turn), np.sin(turn), 0 * turn],
                       1) * (10 + 4 * np.cos(5 * turn))[:, None]
        cone = np.stack([rim, np.roll(rim, -1, 0), np.tile([0, 0, 9], (300, 1))], 1)
        base = np.cross(rim, np.roll(rim, -1, 0))[:, 2].sum() / 2
        mesh, fixed = self.repair(cone)
        self.assertEqual(fixed, {"closed_holes": 1, "added_facets": 298})
        self.assert_sound(mesh, base * 3)
        self.assert_close(solids.area(mesh), solids.area(cone) + base, 1e-6)

    def test_max_hole_leaves_wider_holes(self):
        small, large = box((0, 0, 0), (1, 1, 1)), box((5, 0, 0), (15, 10, 10))
        _, fixed = self.repair(join(small[1:], large[1:]), "--max-hole", 2, says="left open 1 hole")
        self.assertEqual(fixed, {"closed_holes": 1, "added_facets": 1})
        self.assertFalse(self.json("info fixed.stl")["closed"])

    def test_loose_triangles_are_welded(self):
        ball = sphere(10)
        for noise, options in ((2e-6, []), (1e-3, []), (0.02, ["--weld", 0.08])):
            shaken = ball + np.random.default_rng(2).uniform(-noise, noise, ball.shape)
            mesh, fixed = self.repair(shaken, *options)
            self.assertEqual(list(fixed), ["welded_vertices"])
            self.assert_sound(mesh, solids.volume(ball), 1e-3)

    def test_faces_meshed_apart_are_stitched(self):
        """Each facet of a box is split in its own way, so that no edge has a mate."""
        pieces = []
        for number, (a, b, c) in enumerate(box((0, 0, 0), (16, 16, 16))):
            t = (number + 2) / 16
            p, q, r = a + t * (b - a), b + t * (c - b), c + t * (a - c)
            pieces += [(a, p, r), (p, b, q), (r, q, c), (p, q, r)]
        mesh, _ = self.repair(np.array(pieces))
        self.assert_close(solids.volume(mesh), 4096)
        self.assert_close(solids.area(mesh), 1536)

    def test_spare_facets_go(self):
        cube = box((0, 0, 0), (4, 4, 4))
        spare = {"degenerate_facets": [[(0, 0, 0), (0, 0, 0), (4, 0, 0)],
                                       [(1, 1, 9), (2, 2, 9), (3, 3, 9)]],
                 "non_finite_facets": [[(0, 0, 0), (np.nan, 0, 0), (4, 0, np.inf)]],
                 "doubled_facets": [cube[3], cube[5][::-1]],
                 "stray_facets": [[(0, 0, 0), (4, 0, 0), (2, -3, -3)]]}
        for key, facets in spare.items():
            mesh, fixed = self.repair(join(cube, np.array(facets, float)))
            self.assertEqual(fixed, {key: len(facets)})
            self.assert_same(mesh, cube)

    def test_a_mesh_with_no_inside_is_refused(self):
        solids.write_stl("sheet.stl", box((0, 0, 0), (1, 1, 1))[:1])
        for verb in ("repair", "voxelize"):
            self.assert_refused([verb, "sheet.stl", "-o", "out"], "encloses no volume")

    def test_any_soup_comes_out_watertight(self):
        rng = np.random.default_rng(3)
        for _ in range(15):
            soup = rng.integers(0, 3, (rng.integers(20, 200), 3, 3)).astype(float)
            mesh, _ = self.repair(join(soup, box((5, 5, 5), (6, 6, 6))))
            edges = np.concatenate([mesh[:, [i, (i + 1) % 3]] for i in range(3)])
            self.assertEqual(sorted(edges.tolist()), sorted(edges[:, ::-1].tolist()))


class Voxelizing(harness.TestCase):
    def test_damage_stays_local_and_one_warning_tells(self):
        sound = self.voxels(["voxelize --voxel 0.25", solids.write_stl("sound.stl", HOLLOW)]).values
        for name, mesh in damages(HOLLOW, np.random.default_rng(4)).items():
            with self.subTest(name):
                got = self.voxels(["voxelize --voxel 0.25", solids.write_stl("part.stl", mesh)],
                                  says=None if name == "inside out" else REPAIRED).values
                self.assertLessEqual((got != sound).sum(), 4 if name in ("holed", "all") else 0)

    def test_damaged_real_parts_keep_their_volume(self):
        for number, path in enumerate(sorted(self.corpus("mesh/clean").glob("*.stl"))):
            self.lamvox(["convert -o sound.stl", path])
            sound = solids.read_stl("sound.stl")
            wanted = self.json("info", self.lamvox("voxelize sound.stl --resolution 150").out)
            for name, mesh in damages(sound, np.random.default_rng(number)).items():
                with self.subTest(part=path.name, damage=name):
                    solids.write_stl("part.stl", mesh)
                    fixed = self.json("info", self.lamvox("repair -q part.stl").out)
                    self.assertTrue(fixed["closed"])
                    self.assert_close(fixed["volume"], solids.volume(sound), 0.01)
                    got = self.json("info",
                                    self.lamvox("voxelize -q part.stl --resolution 150").out)
                    self.assert_close(got["volume"], wanted["volume"], 0.01)

    def test_broken_real_parts_have_no_streaks(self):
        """A streak runs along X, so it would not survive the exchange of X and Y."""
        for path in sorted(self.corpus("mesh/broken").iterdir()):
            with self.subTest(path.name):
                along_x = self.voxels(["voxelize -q --resolution 100", path]).values
                turned = self.lamvox(["transform -q --rotate 0,0,90 --mirror x", path]).out
                along_y = self.voxels("voxelize -q --resolution 100", turned).values
                self.assertGreater(along_x.sum(), 1000)
                self.assertLess((along_x != along_y.transpose(0, 2, 1)).sum(),
                                0.002 * along_x.sum())
                self.assertTrue(self.json("info", self.lamvox(["repair -q", path]).out)["closed"])


if __name__ == "__main__":
    unittest.main()
