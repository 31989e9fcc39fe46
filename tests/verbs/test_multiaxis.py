"""Plans must pass check, which shares nothing with the planner, and hold the part's own voxels."""

import unittest
from pathlib import Path

import numpy as np

import harness
import programs
import slicefiles
import solids
from solids import box, inside_out, join, shapes, sphere
from trunnion import Table

SAMPLES = harness.ROOT / "samples"
NAMES = ("elbow", "elbow-hollow", "ledge", "seat", "fork", "arch")
COLUMN = box((0, 0, 0), (10, 10, 40))


def turned(mesh, axis, degrees):
    return np.array(shapes.rotate(np.asarray(mesh, float).tolist(), axis, degrees))


def lathe(*profile):
    return np.array(shapes.lathe(profile, 32))


def tilt(vector):
    return np.degrees(np.arccos(np.clip(vector[2], -1, 1)))


class Planning(harness.TestCase):
    def path(self, part):
        return solids.write_stl("part.stl", part) if isinstance(part, np.ndarray) else part

    def plan(self, part, options=""):
        """Return the layers of plan.xml, which is sound and fills the part."""
        path = self.path(part)
        self.lamvox([f"multiaxis -o plan.xml --report report.json {options}", path])
        self.assertEqual(self.json("check plan.xml")["findings"], [])
        layers = slicefiles.read_plan(Path("plan.xml").read_text()).layers
        self.report = harness.strict_json(Path("report.json").read_bytes())
        self.assertEqual(
            [self.report[key] for key in ("layers", "sections", "unsupported_area", "collisions")],
            [len(layers), len({layer.section
                               for layer in layers}), 0, 0])
        info = self.json(["info", path])
        # The grid is out of step with round sizes, so that few centres fall on faces.
        frame = ",".join(map(str, [*np.subtract(info["min"], 1.37), *np.add(info["max"], 1.21)]))
        wanted, got = (self.voxels([f"voxelize --resolution 127 --bounds {frame}", each]).values > 0
                       for each in (path, "plan.xml"))
        self.assert_close(got.sum(), wanted.sum(), 0.03)
        self.assertLess((got != wanted).sum(), 0.07 * wanted.sum())
        return layers

    def refusal(self, part, says, options=""):
        """Return the findings for a part that has no plan."""
        self.lamvox([f"multiaxis -o none.xml --report report.json {options}",
                     self.path(part)], status=1, says=says)
        self.assertFalse(Path("none.xml").exists())
        self.report = harness.strict_json(Path("report.json").read_bytes())
        self.assertFalse(self.report["ok"])
        return self.report["findings"]


class Parts(Planning):
    def test_a_block_has_level_layers_only(self):
        for part in (box((1, 2, 3), (9, 7, 10.05)), inside_out(box((1, 2, 3), (9, 7, 10.05)))):
            layers = self.plan(part)
            self.assertEqual(
                {(*each.normal, *each.tool, *each.slope, each.section)
                 for each in layers}, {(0, 0, 1, 0, 0, 1, 0, 0, 0)})
            self.assertEqual([each.parents for each in layers], [[]] + [[i] for i in range(7)])
            self.assert_close(sum(each.area * each.thickness for each in layers), 40 * 7.05, 1e-6)

    def test_a_slope_of_just_alpha_needs_no_turn(self):
        layers = self.plan(lathe((0, 0), (5, 0), (15, 10), (0, 10)))
        self.assertEqual({tilt(each.normal) for each in layers}, {0})

    def test_samples_scaled_and_turned(self):
        rng = np.random.default_rng(4)
        for name in NAMES:
            mesh = solids.read_stl(SAMPLES / f"{name}.stl")
            for scale, degrees in ((1, 0), (rng.uniform(0.5, 1.6), rng.uniform(0, 360))):
                with self.subTest(name, scale=scale, degrees=degrees):
                    self.plan(
                        turned(mesh * scale, (0, 0, 1), degrees) +
                        (scale - 1) * np.array([90, -40, 7]))

    def test_a_bend_is_one_section_of_wedges(self):
        layers = self.plan(SAMPLES / "elbow-hollow.stl")
        self.assertEqual(self.report["sections"], 1)
        self.assertTrue(45 <= tilt(layers[-1].normal) < 55)
        for below, layer in zip(layers, layers[1:]):
            points = np.concatenate(layer.contours)
            depths = layer.thickness + points @ layer.slope
            bottom = layer.in_space(points) - depths[:, None] * layer.normal
            self.assertLess(np.abs((bottom - below.origin) @ below.normal).max(), 1e-3)

    def test_a_ledge_is_split_off_and_built_sideways_on_its_column(self):
        for start in (10, 4):  # It touches the column, or starts within it.
            layers = self.plan(join(COLUMN, box((start, 2, 25), (30, 8, 30))))
            ledge = [each for each in layers if each.section == 1]
            self.assertEqual({tuple(each.normal) for each in ledge}, {(1, 0, 0)})
            self.assert_close(sum(each.area * each.thickness for each in ledge), 600, 0.001)
            under = {layers[i].origin[2] for i in ledge[0].parents}
            self.assertLessEqual({26, 27, 28, 29, 30}, under)

    def test_the_tool_leans_to_clear_the_platform(self):
        layers = self.plan(join(COLUMN, box((5, 2, 3), (30, 8, 8))))
        self.assertTrue(all(60 <= tilt(each.tool) <= 80 for each in layers if each.section))

    def test_branches_part_and_join_with_few_jumps(self):
        legs = [
            turned(box((-3, -3, -20), (3, 3, 20)), (0, 1, 0), lean) + (x, 0, 0)
            for x, lean in ((-9, 30), (9, -30))
        ]
        layers = self.plan(join(box((-25, -5, -20), (25, 5, -15)), *legs))
        self.assertTrue(any(len(each.parents) == 2 for each in layers))
        towers = join(box((0, 0, 0), (26, 6, 2)), box((0, 0, 0), (6, 6, 90)),
                      box((20, 0, 0), (26, 6, 90)))
        layers = self.plan(towers)
        self.assertEqual(self.report["sections"], 3)
        jumps = sum(a.section != b.section for a, b in zip(layers, layers[1:]))
        self.assertEqual(jumps, 2)  # The cone is 13.4 mm wide at its top, and the gap 14.
        layers = self.plan(towers, "--nozzle-angle 30")
        self.assertIn(sum(a.section != b.section for a, b in zip(layers, layers[1:])), (4, 5, 6))

    def test_other_overhangs(self):
        legs = [box((x, y, 0), (x + 6, y + 6, 20)) for x in (0, 24) for y in (0, 14)]
        for name, part in {
                "table": join(*legs, box((0, 0, 20), (30, 20, 24))),
                "mushroom": lathe((0, 0), (6, 0), (6, 20), (14, 20), (14, 24), (0, 24)),
                "funnel": lathe((0, 0), (6, 0), (6, 15), (18, 22), (0, 22)),
                "shelves": join(COLUMN, *(box((5, 0, z), (25, 10, z + 3)) for z in (10, 20, 30))),
                "crank": join(COLUMN, box((5, 2, 20), (30, 8, 25)), box((24, 2, 20), (30, 8, 45))),
                "ball": join(box((-4, -4, 0), (4, 4, 20)), sphere(10, (0, 0, 26))),
        }.items():
            with self.subTest(name):
                self.plan(part)

    def test_a_flat_mesh_is_refused(self):
        self.assert_refused("multiaxis", "no volume",
                            b"v 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3\nf 3 2 1\n")

    def test_random_trees_are_planned_or_refused_but_never_wrong(self):
        rng, planned = np.random.default_rng(11), 0
        for _ in range(8):
            arms = [
                turned(
                    turned(box((-3, -2, 0), (3, 2, rng.uniform(12, 22))),
                           (0, 1, 0), rng.uniform(30, 100)),
                    (0, 0, 1), rng.uniform(0, 360)) + (5, 5, rng.uniform(12, 34)) for _ in range(2)
            ]
            path = self.path(join(COLUMN, *arms))
            process = self.start(["multiaxis -o plan.xml", path])
            process.communicate()
            self.assertIn(process.returncode, (0, 1))
            if process.returncode == 0:
                planned += 1
                self.assertEqual(self.json("check plan.xml")["findings"], [])
        self.assertGreaterEqual(planned, 7)

    def test_other_limits(self):
        for options in ("--min-layer 0.3 --max-layer 2", "--alpha 30", "--beta 45",
                        "--min-layer 0.4 --max-layer 0.4"):
            with self.subTest(options):
                self.plan(SAMPLES / "elbow.stl", options)

    def test_a_real_part(self):
        self.plan(self.corpus("mesh/clean/frame_guide.stl"))


class Refusals(Planning):
    def test_a_hook_that_points_down(self):
        part = join(COLUMN, box((5, 2, 30), (30, 8, 35)), box((24, 2, 15), (30, 8, 35)))
        finding, = self.refusal(part, r"539.. mm3 between \(24.0, 2.0, 15.0\).*180 degrees")
        self.assertEqual(finding["kind"], "too_tilted")
        self.assert_close(self.report["unbuilt_volume"], 540, 0.01)

    def test_a_piece_in_mid_air(self):
        finding, = self.refusal(join(COLUMN, box((20, 0, 9), (24, 4, 13))), "64 mm3.*nothing joins")
        self.assertEqual((finding["kind"], finding["at"]), ("floating", [22, 2, 11]))

    def test_a_machine_that_cannot_tilt(self):
        part = join(COLUMN, box((5, 0, 20), (12, 10, 30)))
        finding, = self.refusal(part, "up to 1.0 mm beyond alpha", "--max-tilt 0 --max-lean 0")
        self.assertEqual((finding["kind"], finding["at"][0]), ("overhang", 12))
        self.plan(part, "--max-tilt 0 --max-lean 0 --trim 1.1")
        self.assert_close(self.report["trimmed_volume"], 10, 0.01)

    def test_a_part_thinner_than_a_layer(self):
        finding, = self.refusal(box((0, 0, 0), (9, 9, 0.03)), "thinner layers")
        self.assertEqual(finding["kind"], "poor_fill")

    def test_bad_requests(self):
        for options, pattern in [("--min-layer 2 --max-layer 1", "above --max-layer"),
                                 ("--alpha 60 --beta 50", "below --alpha"),
                                 ("--max-tilt 200", "--max-tilt"), ("--units m", "past the limit")]:
            self.assert_refused([f"multiaxis -o plan.xml {options}", harness.BRACKET], pattern)


class Programs(Planning):
    def test_output_is_the_same_on_any_number_of_threads(self):
        self.assertEqual(*(self.lamvox([f"multiaxis -j {n}", SAMPLES / "fork.stl"]).out
                           for n in (1, 3)))

    def test_the_profile_gives_the_limits_unless_an_option_does(self):
        printer = programs.profile('<multiaxis max-layer="0.5" alpha="30"/>')
        plan = self.lamvox([f"multiaxis {printer} --alpha 40", harness.BRACKET]).text
        self.assertRegex(plan, '<process min-layer="0.1" max-layer="0.5" alpha="40"')

    def test_linuxcnc_follows_the_plan(self):
        for name, table in (("arch", Table()), ("ledge", Table("xyzbc", (12, -30, -45)))):
            self.plan(SAMPLES / f"{name}.stl")
            self.lamvox("raster --width 4 --angle 0 plan.xml -o paths.xml")
            layers = slicefiles.read_plan(Path("paths.xml").read_text()).layers
            program = self.lamvox(f"gcode --to linuxcnc {table.options()} paths.xml", says="|feed")
            moves = [move for move in programs.run_linuxcnc(self, program.out) if move.on]
            tips, tools = np.array([
                table.forward(end) for move in moves for end in (move.start, move.end)
            ]).transpose(1, 0, 2)
            for layer in layers[::7]:
                near = tips[np.degrees(np.linalg.norm(tools - layer.tool, axis=1)) < 0.01]
                for path in layer.paths:
                    distances = np.linalg.norm(layer.in_space(path.points)[:, None] - near, axis=2)
                    self.assertLess(distances.min(axis=1).max(), 0.01)


if __name__ == "__main__":
    unittest.main()
