"""What analyze finds on parts whose flaws are known, and that it finds nothing else."""

import collections
import unittest

import numpy as np

import harness
import lvox
import solids
from solids import box, inside_out, join, shapes, sphere

WIDGET = harness.ROOT / "samples/widget.stl"
STRICT = "--min-wall 1 --min-gap 0.5 --min-hole-area 50 --min-drain 2"


def turned(mesh, axis, degrees):
    return np.array(shapes.rotate(np.asarray(mesh).tolist(), axis, degrees))


def prism(outline, height, holes=()):
    return np.array(shapes.to_mesh(shapes.extrude(outline, 0, height, holes)))


def lathe(profile):
    return np.array(shapes.lathe(profile, 48))


def arc(radius, centre, start, stop):
    """Return (radius, z) points of a circle about the axis, by degrees from its bottom."""
    return [(round(radius * np.sin(a), 9), centre - radius * np.cos(a))
            for a in np.radians(np.linspace(start, stop, 17))]


def bottle(neck):
    """Return a cylinder with a chamber of radius 4 and height 6, and a neck of that diameter."""
    return lathe([(0, 0), (6, 0), (6, 10), (neck / 2, 10), (neck / 2, 8), (4, 8), (4, 2), (0, 2)])


class Analysis(harness.TestCase):
    def findings(self, part, options="", resolution=200, data=None):
        """Return the findings on a mesh, a path or piped data; the exit status must agree."""
        if isinstance(part, np.ndarray):
            part = solids.write_stl("part.stl", part)
        grid = f"--resolution {resolution}" if resolution else ""
        process = self.start([f"analyze --json {options} {grid}", part])
        report = harness.strict_json(process.communicate(data)[0])
        self.assertEqual((process.returncode, report["ok"]),
                         (1, False) if report["findings"] else (0, True))
        volumes = [each["volume"] for each in report["findings"]]
        self.assertEqual(volumes, sorted(volumes, reverse=True))
        return report["findings"]

    def kinds(self, *args, **options):
        return dict(collections.Counter(each["kind"] for each in self.findings(*args, **options)))

    def assert_region(self, finding, kind, low, high, within):
        self.assertEqual(finding["kind"], kind)
        self.assert_close([finding["min"], finding["max"]], [low, high], 0, within)


class Widget(Analysis):
    def test_the_thin_walls_the_pin_and_the_smaller_hole(self):
        for grid in ("--resolution 512", "--voxel 0.06,0.12,0.05"):
            hole, half, third, pin = self.findings(
                WIDGET, f"--min-wall 1 --min-hole-area 50 {grid}", None)
            self.assert_region(hole, "small_hole", (4.43, 6.43, 0), (11.57, 13.57, 4), 0.13)
            for found, low, high in ((half, (12, 22), (12.5, 32)), (third, (5, 22), (5.3, 32)),
                                     (pin, (29.7, 26.7), (30.3, 27.3))):
                # The ball in the plate reaches about two voxels into the root.
                self.assert_region(found, "thin_wall", (*low, 4.15), (*high, 12), 0.13)
            self.assert_close([hole["volume"], half["volume"]], [160, 40], 0.1)

    def test_the_axis_method_marks_the_tips_of_the_star(self):
        found = self.findings(WIDGET, "--method axis --min-gap 0.2", 512)
        middles = np.array([np.add(each["min"], each["max"])[:2] / 2 for each in found])
        angles = np.arange(5) * 2 * np.pi / 5
        tips = np.stack([39 - 8 * np.sin(angles), 12 + 8 * np.cos(angles)], 1)
        near = np.linalg.norm(middles[:, None] - tips, axis=2) < 0.5
        self.assertTrue(near.any(0).all() and near.any(1).all())

    def test_limits_come_from_the_printer_unless_options_give_them(self):
        self.assertEqual(self.kinds(WIDGET, "--printer connex350", 400),
                         {"small_hole": 1, "thin_wall": 3})
        self.assertEqual(self.kinds(WIDGET, "--printer connex350 --min-wall 0", 400),
                         {"small_hole": 1})
        self.assertEqual(self.kinds(WIDGET, "", 400), {})

    def test_marks_are_the_findings_and_leave_the_rest_alone(self):
        found = self.findings(WIDGET, "--min-wall 1 --min-hole-area 50 -o marked.lvox", 300)
        marked, plain = lvox.read("marked.lvox"), self.voxels(["voxelize --resolution 300", WIDGET])
        self.assertEqual([(each.name, each.role) for each in marked.materials[1:]],
                         [("small_hole", "mark"), ("thin_wall", "mark")])
        marks = marked.where("mark")
        self.assert_same(marked.values[~marks], plain.values[~marks])
        self.assert_close(marks.sum() * np.prod(marked.pitch),
                          sum(each["volume"] for each in found))

    def test_marks_can_be_piped_while_the_findings_are_shown(self):
        result = self.lamvox(["analyze --min-wall 1 --resolution 200 -o -", WIDGET], status=1,
                             says="a wall or pin under 1 mm thick")
        self.assertTrue(lvox.decode(result.out).where("mark").any())


class Marks(Analysis):
    def setUp(self):
        super().setUp()
        self.pipe(["voxelize --resolution 150", WIDGET],
                  "mix --material hard:x<9 --material soft:x>=9 -o plain.lvox")
        self.lamvox("analyze -q --min-wall 1 --min-hole-area 50 plain.lvox -o marked.lvox",
                    status=1)

    def test_verbs_see_the_part_under_the_marks(self):
        self.assertIn("thin_wall in soft",
                      [each.name for each in lvox.read("marked.lvox").materials])
        solids.write_stl("cut.stl", box((0, 0, 2), (20, 30, 6)))
        for command in ("support {}", "combine --op intersect {} cut.stl", "combine cut.stl {}"):
            with self.subTest(command):
                plain = self.voxels(command.format("plain.lvox"))
                marked = self.voxels(command.format("marked.lvox"), says="marks are not printed")
                self.assertEqual(marked.materials, plain.materials)
                self.assert_same(marked.values, plain.values)
        for command in ("estimate -q --json --printer j750", "convert -q --to binvox",
                        "slice -q --layer 1", "slice -q --layer 1 --material soft",
                        "surface -q --to stl", "surface -q --to amf"):
            with self.subTest(command):
                self.assertEqual(self.lamvox(f"{command} marked.lvox").out,
                                 self.lamvox(f"{command} plain.lvox").out)
        self.lamvox("diff --materials --tolerance 0 plain.lvox marked.lvox", says="marks")
        self.assertEqual(*(self.findings(path, "-q --min-wall 1", None)
                           for path in ("plain.lvox", "marked.lvox")))

    def test_thin_walls_are_mixed_and_holes_are_not(self):
        command = "mix -q --material skin:d<0.5 --material core:d>=0.5 "
        plain, marked = (self.voxels(command + path) for path in ("plain.lvox", "marked.lvox"))
        self.assertEqual([each.name for each in marked.materials], ["skin", "core", "small_hole"])
        self.assert_same(np.where(marked.where("mark"), 0, marked.values), plain.values)

    def test_a_lost_wall_stays_empty(self):
        part = join(box((0, 0, 0), (20, 20, 4)), box((10.01, 2, 3), (10.05, 8, 9)))
        self.findings(part, "--force -o lost.lvox", 100)
        self.assert_same(self.voxels("support -q lost.lvox").values,
                         self.voxels("support --resolution 100 part.stl").values)


class Walls(Analysis):
    def test_sound_shapes_give_no_finding(self):
        cube = box((0, 0, 0), (12, 12, 12))
        corners = np.array([(0, 0, 0), (9, 9, 0), (9, 0, 9), (0, 9, 9)], float)
        parts = {
            "cube": cube,
            "turned cube": turned(cube, (1, 2, 3), 40),
            "sphere": sphere(8, sides=48),
            "bowl": lathe(arc(10, 10, 0, 90) + arc(8, 10, 90, 0)),
            "ramp": prism([(0, 0), (12, 0), (0, 12)], 8),
            "tetrahedron": corners[[[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]]
        }
        for name, part in parts.items():
            for resolution in (90, 200):
                with self.subTest(name, resolution=resolution):
                    self.assertEqual(self.kinds(part, STRICT, resolution), {})

    def test_slanted_walls_are_told_apart(self):
        for axis in ((0, 0, 1), (1, 0, 0), (1, 1, 1)):
            for thickness, expected in ((0.75, {"thin_wall": 1}), (0.88, {"thin_wall": 1}),
                                        (1.12, {}), (1.3, {})):
                with self.subTest(axis=axis, thickness=thickness):
                    wall = turned(box((0, 0, 0), (10, thickness, 10)), axis, 45)
                    self.assertEqual(self.kinds(wall, "--min-wall 1"), expected)

    def test_the_corners_of_a_tetrahedron_are_no_pins_however_it_is_turned(self):
        rng = np.random.default_rng(0)
        corners = np.array([(0, 0, 0), (4, 4, 0), (4, 0, 4), (0, 4, 4)], float)
        part = corners[[[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]]
        for pitch in ("0.05", "0.042,0.085,0.027") * 8:
            pose = turned(part, tuple(rng.normal(size=3)), rng.uniform(0, 90))
            self.assertEqual(self.kinds(pose, f"--min-wall 1 --voxel {pitch}", None), {})

    def test_a_neck_between_two_holes_is_a_wall(self):
        for neck, expected in ((0.3, {"thin_wall": 1}), (0.6, {"thin_wall": 1}), (1.2, {})):
            holes = [shapes.circle((10 + side * (2.5 + neck / 2), 5), 2.5, 48) for side in (-1, 1)]
            plate = prism([(0, 0), (20, 0), (20, 10), (0, 10)], 3, holes)
            self.assertEqual(self.kinds(plate, "--min-wall 1", 300), expected, neck)

    def test_a_slot_is_a_gap(self):
        for slot, expected in ((0.3, 1), (0.7, 0)):
            fork = prism([(0, 0), (10, 0), (10, 8), (5 + slot, 8), (5 + slot, 3), (5, 3), (5, 8),
                          (0, 8)], 4)
            found = self.findings(fork, "--min-gap 0.5")
            self.assertEqual(len(found), expected)
            for each in found:
                self.assert_region(each, "narrow_gap", (5, 3, 0), (5.3, 8, 4), 0.15)

    def test_low_ribs_and_pins_and_shallow_slots_and_pits(self):
        base = box((0, 0, 0), (6, 6, 3))
        sections = {"rib": [(3, 1), (3.2, 1), (3.2, 5), (3, 5)],
                    "wide rib": [(3, 1), (3.6, 1), (3.6, 5), (3, 5)],
                    "pin": shapes.circle((3, 3), 0.2, 24)}
        for name, outline in sections.items():
            for kind, feature in (("thin_wall", prism(outline, 0.6) + (0, 0, 3)),
                                  ("narrow_gap", inside_out(prism(outline, 0.6) + (0, 0, 2.4)))):
                for axis, degrees in (((0, 0, 1), 0), ((0, 0, 1), 30), ((0, 1, 0), 90)):
                    with self.subTest(name, kind=kind, axis=axis, degrees=degrees):
                        self.assertEqual(self.kinds(turned(join(base, feature), axis, degrees),
                                                    "--min-wall 1 --min-gap 1 --voxel 0.1", None),
                                         {kind: 1})

    def test_steps_and_edges_are_no_ribs_however_they_are_turned(self):
        rng = np.random.default_rng(4)
        part = join(prism([(0, 0), (8, 0), (8, 8)], 3), box((5, 1, 2), (7, 3, 3.5)))
        for pitch in ("0.1", "0.06,0.12,0.04") * 6:
            pose = turned(part, tuple(rng.normal(size=3)), rng.choice([3, 20, 70]))
            self.assertEqual(self.kinds(pose, f"--min-wall 1 --min-gap 1 --voxel {pitch}", None),
                             {})

    def test_each_axis_may_have_its_own_limit(self):
        plate = box((0, 0, 0), (10, 10, 0.6))
        for method in ("sphere", "axis"):
            self.assertEqual(self.kinds(plate, f"--method {method} --min-wall 1,1,0.4"), {})
            self.assertEqual(self.kinds(plate, f"--method {method} --min-wall 0.4,0.4,1"),
                             {"thin_wall": 1})

    def test_a_ball_of_many_voxels_is_still_right(self):
        cube = box((0, 0, 0), (2, 2, 2))
        self.assertEqual(self.kinds(cube, "--min-wall 1.8 --min-gap 50 --min-drain 900"), {})
        self.assertEqual(self.kinds(cube, "--min-wall 2.2"), {"thin_wall": 1})

    def test_the_axis_method_is_the_lengths_of_runs(self):
        solid = np.random.default_rng(5).random((9, 11, 13)) < 0.7
        expected = np.zeros_like(solid)
        for axis, least in zip((2, 1, 0), (3, 2, 4)):
            rows = np.moveaxis(solid, axis, -1)
            windows = np.lib.stride_tricks.sliding_window_view(rows, least, -1).all(-1)
            covered = np.zeros_like(rows)
            for shift in range(least):
                covered[..., shift:shift + windows.shape[-1]] |= windows
            expected |= np.moveaxis(rows & ~covered, -1, axis)
        self.findings("-", "--method axis --min-wall 3,2,4 -o m.lvox", None, lvox.encode(solid))
        marked = lvox.read("m.lvox")
        self.assert_same(marked.values == len(marked.materials), expected)

    def test_what_the_grid_loses_is_reported(self):
        base = box((0, 0, 0), (20, 20, 4))
        fin, pin = box((10.01, 2, 3), (10.05, 8, 9)), box((5.02, 15.02, 3), (5.06, 15.06, 9))
        slit = inside_out(box((12, 12, 2.02), (18, 18, 2.06)))
        found = self.findings(join(base, fin, pin, slit, box((1, 1, 1), (3, 9, 9))), "", 100)
        self.assertEqual(
            sorted((each["kind"], each["lost"], round(each["min"][0])) for each in found),
            [("narrow_gap", True, 12), ("thin_wall", True, 5), ("thin_wall", True, 10)])

    def test_a_grid_that_is_too_coarse_is_called_so(self):
        self.lamvox(["analyze --min-wall 1 --resolution 40", harness.BRACKET], says="too coarse")


class EmptySpace(Analysis):
    def test_holes_along_every_axis(self):
        for area, expected in ((45, {"small_hole": 1}), (55, {})):
            plate = prism([(0, 0), (14, 0), (14, 14), (0, 14)], 5,
                          [shapes.circle((7, 7), (area / np.pi) ** 0.5, 64)])
            for order in ([0, 1, 2], [1, 2, 0], [2, 0, 1]):
                self.assertEqual(
                    self.kinds(plate[..., order], "--min-hole-area 50 --voxel 0.1,0.15,0.07", None),
                    expected)

    def test_blind_holes_count_and_dimples_do_not(self):
        sunken = {
            "flat": ([(2, 8), (2, 3), (0, 3)], 1),
            "shallow": ([(2, 8), (2, 7.5), (0, 7.5)], 1),
            "drilled": ([(2, 8), (2, 4), (0, 3)], 1),
            "cone": ([(2, 8), (0, 2)], 0),
            "round": (arc(3, 8, 90, 0), 0)
        }
        for name, (profile, count) in sunken.items():
            part = lathe([(0, 0), (6, 0), (6, 8), *profile])
            for pose in (part, turned(part, (1, 0, 0), 180), turned(part, (0, 1, 0), 90)):
                self.assertEqual(self.kinds(pose, "--min-hole-area 50", 120),
                                 {"small_hole": 1} if count else {}, name)

    def test_a_void_is_only_a_void(self):
        part = join(box((0, 0, 0), (10, 10, 10)), inside_out(box((3, 3, 3), (5, 6, 3.3))))
        void, = self.findings(part, STRICT, 100)
        self.assert_region(void, "void", (3, 3, 3), (5, 6, 3.3), 1e-6)
        self.assert_close(void["volume"], 1.8)

    def test_many_large_holes_do_not_hide_a_small_void(self):
        values = np.ones((9, 40, 40))
        values[:, 3:36:5, 3:36:5] = 0
        values[4, 20, 20] = 0
        values[:, 3:36:5, 4:37:5] = values[:, 3:36:5, 3:36:5]
        holes = np.kron(values, np.ones((4, 4, 4)))
        text = self.lamvox("analyze --min-hole-area 50", lvox.encode(holes), status=1).text
        lines = text.splitlines()
        self.assertIn("a sealed void", lines[1])
        self.assertEqual(lines[-2:], ["and 25 more small holes, which --json lists",
                                      "found: 1 void, 49 small holes"])

    def test_a_chamber_behind_a_narrow_neck_is_a_trap(self):
        trap, = self.findings(bottle(1), "--min-drain 2", 120)
        self.assertEqual(trap["kind"], "trap")
        self.assert_close(trap["volume"], np.pi * 16 * 6, 0.02)
        self.assertEqual(self.kinds(bottle(2.5), "--min-drain 2", 120), {})
        self.assertEqual(self.kinds(bottle(1), "--min-drain 9", 120), {"trap": 1})
        self.assertEqual(self.kinds(bottle(1), "", 120), {})

    def test_a_real_part_has_its_ten_voids(self):
        self.assertEqual(self.kinds(self.corpus("mesh/clean/idler_with_voids.stl"), "", None),
                         {"void": 10})


class Islands(Analysis):
    HOOK = join(box((0, 0, 0), (2, 4, 10)), box((0, 0, 8), (10, 4, 10)), box((8, 0, 4), (10, 4, 9)))

    def test_what_starts_in_mid_air_is_an_island_until_it_joins(self):
        island, = self.findings(self.HOOK, "", 50)
        self.assert_region(island, "island", (8, 0, 4), (10, 4, 8), 1e-6)

    def test_support_holds_it(self):
        supported = self.lamvox(["support --resolution 50",
                                 solids.write_stl("h.stl", self.HOOK)]).out
        self.assertEqual(self.kinds("-", "", None, supported), {})
        self.assertEqual(self.kinds(self.HOOK, "--printer j750", 100), {})

    def test_a_loose_piece_is_an_island_on_any_printer(self):
        part = join(box((0, 0, 0), (10, 10, 2)), box((2, 2, 5), (5, 5, 8)))
        for options in ("", "--printer j750"):
            island, = self.findings(part, options, 100)
            self.assert_close(island["volume"], 27)


if __name__ == "__main__":
    unittest.main()
