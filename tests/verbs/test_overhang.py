"""lamvox support by angle, against closed forms; and its props, coat and other options."""

import unittest
from pathlib import Path

import numpy as np

import harness
import lvox
import solids

CUBIC, JETTED = (0.2, 0.2, 0.2), (0.042, 0.085, 0.027)
PART, SUPPORT = 1, 2
MATERIALS = [lvox.Material("part", "#ffffff"), lvox.Material("gel", "#ffee00", "support")]


def tan(degrees):
    return np.tan(np.radians(degrees))


def turned(mesh, degrees, axis=(0, 0, 1)):
    return solids.join(solids.shapes.rotate(mesh.tolist(), axis, degrees))


def slab(xs, bottoms, tops, width):
    """Return a prism along Y, whose underside and top each go straight from one X to another."""
    x, y, z = np.moveaxis(solids.box((0, 0, 0), (1, 1, 1)).astype(int), -1, 0)
    return np.stack([np.take(xs, x), y * width, np.array([bottoms, tops])[z, x]], -1)


def ramps(angles, thickness=None, lift=15.3, length=60, width=40):
    """Return a heavy wall with ramps that go on from each other, and the volume under each."""
    xs = np.cumsum([0, *length * np.cos(np.radians(angles))])
    zs = np.cumsum([lift, *length * np.sin(np.radians(angles))])
    tops = zs + thickness if thickness else np.full_like(zs, zs.max() + 5)
    slabs = [slab(xs[i:i + 2], zs[i:i + 2], tops[i:i + 2], width) for i in range(len(angles))]
    wall = solids.box((-xs[-1], 0, 0), (0, width, tops.max()))
    return solids.join(wall, *slabs), np.diff(xs) * width * (zs[1:] + zs[:-1]) / 2


def cone(radius, slope):
    """Return a cone that stands on its tip."""
    height = radius * tan(slope)
    profile = [(0, 0), (radius, height), (radius, height + 3), (0, height + 3)]
    return solids.join(solids.shapes.lathe(profile, 120))


def over_nothing(values, number=PART):
    """Return how many voxels of a material have an empty one under them."""
    return ((values[1:] == number) & (values[:-1] == 0)).sum()


def worst_lean(values):
    """Return how far, in voxels, the centre of mass ever gets beyond all that is on the platform.

    This serves for one piece, and looks along 720 directions in place of a hull.
    """
    turns = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    ways = np.stack([np.sin(turns), np.cos(turns)])
    reach, worst = np.full(len(turns), -np.inf), -np.inf
    grounded, moment, mass = np.ones(values.shape[1:], bool), np.zeros(2), 0
    for layer in values:
        feet, voxels = np.argwhere(grounded & (layer == PART)), np.argwhere(layer == PART)
        grounded &= layer == SUPPORT
        if len(feet):
            reach = np.maximum(reach, (feet @ ways).max(0) + abs(ways).sum(0) / 2)
        moment, mass = moment + voxels.sum(0), mass + len(voxels)
        if mass:
            worst = max(worst, (moment / mass @ ways - reach).max())
    return worst


class Case(harness.TestCase):
    def of_mesh(self, mesh, overhang, pitch=CUBIC):
        """Support a mesh that is given in mean voxels. Return the voxels and the report, whose
        volumes are in those units too."""
        unit = np.prod(pitch) ** (1 / 3)
        result = self.voxels(["support --report r.json --overhang", overhang, "--voxel", pitch],
                             solids.binary_stl(mesh * unit))
        return result.values, {key: value / unit ** 3 for key, value in self.report().items()}

    def of_voxels(self, values, options, pitch=(1, 1, 1), **checks):
        """Return the supported Voxels. A second run must change nothing."""
        first = self.lamvox(f"support {options} --report r.json",
                            lvox.encode(lvox.Voxels(values, pitch, materials=MATERIALS)), **checks)
        result, again = lvox.decode(first.out), self.voxels(f"support {options} -q", first.out)
        self.assert_same(again.values, result.values)
        self.assertEqual(again.origin, result.origin)
        return result

    def report(self):
        return harness.strict_json(Path("r.json").read_bytes())


class Slopes(Case):
    def test_ramps_are_told_apart_four_degrees_either_side(self):
        rng = np.random.default_rng(4)
        for pitch in (CUBIC, JETTED):
            for overhang in (20, 32, 45, 60, 75):
                for compass in (90 * rng.integers(4), rng.uniform(0, 360)):
                    shape = {"lift": rng.choice([0, 15.3]), "length": 80,
                             "thickness": rng.choice([0, 3 + 4 * tan(overhang + 4)])}
                    with self.subTest(pitch=pitch, overhang=overhang, compass=compass, **shape):
                        mesh, (volume,) = ramps([overhang - 4], **shape)
                        values, report = self.of_mesh(turned(mesh, compass), overhang, pitch)
                        self.assert_close(report["support_volume"], volume, 0.05)
                        self.assertEqual(over_nothing(values), 0)
                        mesh, _ = ramps([overhang + 4], **shape)
                        _, report = self.of_mesh(turned(mesh, compass), overhang, pitch)
                        self.assertEqual(report["support_volume"], 0)

    def test_a_steep_face_above_or_below_a_shallow_one(self):
        for angles in ((30, 60), (60, 30), (0, 49), (49, 0), (41, 80), (80, 41), (41, 60)):
            for compass in (0, 200):
                with self.subTest(angles=angles, compass=compass):
                    mesh, volumes = ramps(angles, length=100)
                    _, report = self.of_mesh(turned(mesh, compass), 45)
                    self.assert_close(report["support_volume"], volumes[np.argmin(angles)], 0.05)

    def test_a_face_at_the_very_angle_is_not_held(self):
        for pitch in (CUBIC, JETTED):
            for compass in (0, 45, 107):
                mesh = turned(ramps([45], lift=10)[0], compass)
                self.assertEqual(self.of_mesh(mesh, 45, pitch)[1]["support_volume"], 0)

    def test_a_pointed_arch_is_not_held(self):
        for compass in (0, 45, 200):
            mesh = solids.join(ramps([25, -25])[0], solids.box((108, 0, 0), (170, 40, 45)))
            self.assertEqual(self.of_mesh(turned(mesh, compass), 20)[1]["support_volume"], 0)

    def test_a_sphere_and_a_lying_cylinder(self):
        radius = 50
        sphere = solids.sphere(radius, sides=144)  # Its rings lie at the angles tried.
        profile = [(0, 0), (radius, 0), (radius, radius), (0, radius)]
        cylinder = turned(solids.join(solids.shapes.lathe(profile, 240))[..., [2, 0, 1]], 30)
        for pitch in (CUBIC, JETTED):
            for overhang in (20, 45, 75):
                a = np.radians(overhang)
                for mesh, share in [(sphere, np.pi * (np.sin(a)**2 - 2 / 3 * (1 - np.cos(a)**3))),
                                    (cylinder, 2 * np.sin(a) - a - np.sin(a) * np.cos(a))]:
                    with self.subTest(pitch=pitch, overhang=overhang, triangles=len(mesh)):
                        _, report = self.of_mesh(mesh, overhang, pitch)
                        self.assert_close(report["support_volume"], share * radius**3, 0.05)
                        self.assertEqual(report["toppling_volume"], 0)

    def test_a_cone_on_its_tip(self):
        for overhang in (20, 45):
            values, report = self.of_mesh(cone(50, overhang - 4), overhang)
            self.assert_close(report["support_volume"],
                              2 / 3 * np.pi * 50**3 * tan(overhang - 4), 0.02)
            self.assertEqual(over_nothing(values), 0)
            # The tip may fall between the centres of the first layer.
            values, _ = self.of_mesh(cone(50, overhang + 4), overhang)
            self.assertNotIn(SUPPORT, values[1:])

    def test_ledges_are_held_up_to_the_wall_and_down_to_the_part(self):
        for depth in (2, 3, 7, 40):
            values = np.zeros((30, 12, 60 + depth), np.uint8)
            values[:, :, :60] = values[:4] = values[20:23] = PART
            expected = values.copy()
            expected[4:20, :, 60:] = SUPPORT
            self.assert_same(self.of_voxels(values, "--overhang 45").values, expected)

    def test_a_level_edge_between_steep_faces_is_held(self):
        z, y, x = np.indices((40, 21, 100))
        values = (x < 60) | (z >= 10 + 2 * abs(y - 10))
        held = self.of_voxels(values, "--overhang 45").values[0] == SUPPORT
        self.assert_same(held, ((x >= 60) & (y == 10))[0])

    def test_a_mesh_its_voxels_any_threads_and_the_profile_agree(self):
        grid = "--voxel 0.5,0.15,0.4"  # Several bands of rows.
        direct = self.voxels([f"support {grid} --overhang 45 -j 1", harness.KNOT]).values
        part = self.lamvox([f"voxelize {grid} --printer fdm", harness.KNOT]).out
        self.assert_same(self.voxels("support -j 3", part).values, direct)
        everything = self.voxels("support --overhang 90", part).values
        self.assertLess(0, (direct == SUPPORT).sum())
        self.assertLess((direct == SUPPORT).sum(), (everything == SUPPORT).sum())
        self.assertEqual(over_nothing(everything), 0)


class Balance(Case):
    def test_islands_are_held_at_any_angle(self):
        values = np.zeros((12, 9, 9), np.uint8)
        values[:2, :5] = values[6, 1, 1] = values[8:, 3:7, 4:6] = PART
        expected = values.copy()
        expected[2:6, 1, 1] = expected[2:8, 3:5, 4:6] = expected[:8, 5:7, 4:6] = SUPPORT
        for overhang in (0, 1, 45):
            self.assert_same(self.of_voxels(values, f"--overhang {overhang}").values, expected)

    def test_strewn_voxels_keep_the_promises(self):
        rng = np.random.default_rng(1)
        for shape in ((1, 1, 1), (9, 1, 30), (30, 9, 1), (20, 25, 30)):
            for share in (0, 0.05, 0.5, 0.9):
                values = rng.choice(3, shape, p=[1 - share, share * 0.9, share * 0.1])
                result = self.of_voxels(values, "--overhang 50", (1, 0.7, 0.4)).values
                self.assert_same(np.where(values, result, 0), values)
                self.assert_same(result == PART, values == PART)
                self.assertEqual(over_nothing(result, SUPPORT), 0)

    def test_what_leans_gets_props_and_no_more(self):
        tower = slab((0, 50), (0, 90), (20, 110), 14)
        cube = turned(turned(solids.box((0, 0, 0), (50, 50, 50)), 45, (1, 0, 0)), -38, (0, 1, 0))
        for mesh, overhang in [(tower, 45), (turned(tower, 130), 45), (cube, 30)]:
            values, report = self.of_mesh(mesh, overhang)
            self.assertGreater(worst_lean(np.where(values == PART, PART, 0)), 1)
            self.assertLess(worst_lean(values), 1e-5)
            self.assertGreater(report["toppling_volume"], 0.99 * report["support_volume"])
            _, everything = self.of_mesh(mesh, 90)
            self.assertLess(report["support_volume"], everything["support_volume"] / 2)
            self.of_voxels(values == PART, f"--overhang {overhang}", CUBIC)

    def test_a_sphere_ends_up_steady(self):
        for overhang in (0, 10, 45):
            values, _ = self.of_mesh(solids.sphere(30.3, sides=60), overhang, JETTED)
            self.assertLess(worst_lean(values), 1e-5)

    def test_support_that_stands_on_the_piece_is_no_footing(self):
        z, _, x = np.indices((90, 10, 50))
        lean = (z < 50) & (x <= z + 5)
        values = lean | (x < 5) | (z >= 60) & (x < 45)
        self.assertLess(worst_lean(self.of_voxels(values, "--overhang 30").values), 1e-5)
        self.assertGreater(self.report()["toppling_volume"], 0)

    def test_pieces_are_weighed_apart_until_they_join(self):
        z, _, x = np.indices((60, 6, 120))
        legs = (abs(x - z - 3) < 4) | (abs(116 - x - z) < 4)
        values = self.of_voxels(legs, "--overhang 30").values
        self.assertLess(worst_lean(values[:50, :, :60]), 1e-5)
        self.assertLess(worst_lean(values[:50, :, 60:]), 1e-5)


class Options(Case):
    def setUp(self):
        super().setUp()
        self.shelves = np.zeros((20, 8, 40), np.uint8)
        self.shelves[:, :, :20] = self.shelves[:3, :, :30] = self.shelves[15:17] = PART

    def test_from_base(self):
        expected = self.shelves.copy()
        expected[:15, :, 30:] = SUPPORT
        for overhang in (45, 90):
            result = self.of_voxels(self.shelves, f"--from-base --overhang {overhang}")
            self.assert_same(result.values, expected)
            self.assert_close([self.report()[key] for key in ("support_volume", "contact_area")],
                              [1200, 80])

    def test_an_island_out_of_reach_is_warned_of(self):
        self.shelves[8, 4, 25] = PART
        self.of_voxels(self.shelves, "--from-base", says="1 component will start in mid-air")

    def test_only(self):
        stream = lvox.encode(self.shelves)
        for options in ("", "--overhang 45", "--from-base", "--coat 2"):
            whole = self.voxels(f"support {options} --report r.json", stream)
            report = self.report()
            alone = self.voxels(f"support {options} --only --report r.json", stream)
            self.assert_same(alone.values, whole.values * (whole.values == SUPPORT))
            self.assertEqual((alone.origin, self.report()), (whole.origin, report))

    def test_a_coat_against_brute_force(self):
        pitch, thickness = np.array([0.5, 1, 0.25]), 2
        values = np.zeros((30, 6, 12), np.uint8)
        values[0, 0, 1] = values[25, 3, 11] = values[14, 2, 5] = PART
        result = self.of_voxels(values, f"--coat {thickness}", tuple(pitch))
        self.assertEqual((result.size, result.origin), ((19, 8, 34), (-1.5, -2, 0)))
        centres = solids.centres(result.size, pitch, result.origin)
        distance = np.min([np.linalg.norm(centres - (voxel[::-1] + 0.5) * pitch, axis=-1)
                           for voxel in np.argwhere(values)], axis=0)
        held = np.maximum.accumulate((distance <= thickness)[::-1])[::-1]
        self.assert_same(result.values, np.where(distance == 0, PART, held * SUPPORT))
        self.assert_close(self.report()["support_volume"], (held.sum() - 3) * pitch.prod())
        self.assert_close(self.report()["contact_area"], 5 * 0.5)

    def test_bad_values_are_refused(self):
        stream = lvox.encode(lvox.Voxels(self.shelves, (1e-3, 1e-3, 1e-3)))
        for options, pattern in [("--overhang 91", "overhang"), ("--overhang -1", "overhang"),
                                 ("--coat -1", "coat"), ("--coat 900", "so thick a coat")]:
            self.assert_refused(f"support {options} -o out.lvox", pattern, stream)


if __name__ == "__main__":
    unittest.main()
