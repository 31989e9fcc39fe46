"""lamvox raster: its angles, its report, and whether the report is true of the paths."""

import math
import re
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

import harness
import slicefiles

GEAR = harness.ROOT / "samples/gear.stl"
LINER = harness.ROOT / "samples/liner.stl"
CORNER = 0.45 ** 2 * (1 - math.pi / 4)  # Beside a bead 0.9 wide that ends square to an edge.


def rectangle(length, width, degrees=0):
    """Return a rectangle whose length lies at an angle."""
    turn = np.exp(1j * math.radians(degrees))
    corners = np.array([0, length, length + 1j * width, 1j * width]) * turn
    return np.column_stack([corners.real, corners.imag])


def slices(*layers, **options):
    """Return SLC with a layer 1 mm thick for each list of contours."""
    return slicefiles.write_slc(list(enumerate(layers)), top=len(layers), **options)


def column(report, key):
    return np.array([layer[key] for layer in report["per_layer"]])


def differing_area(layer, step=0.01):
    """Return the area where a layer and the beads of its single lines differ, by sampling."""
    corners = np.concatenate(layer.contours)
    low, high = corners.min(axis=0) - 1, corners.max(axis=0) + 1
    x, y = np.meshgrid(*(np.arange(a, b, step) for a, b in zip(low, high)), sparse=True)
    differ = np.zeros((y.size, x.size), bool)
    for ring in layer.contours:
        for (ax, ay), (bx, by) in zip(ring, np.roll(ring, -1, axis=0)):
            differ ^= ((ay > y) != (by > y)) & (x < ax + (y - ay) * (bx - ax) / (by - ay or 1))
    beads = np.zeros_like(differ)
    for path in layer.paths:
        (ax, ay), (dx, dy) = path.points[0], path.points[-1] - path.points[0]
        share = np.clip(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy or 1), 0, 1)
        beads |= (x - ax - share * dx) ** 2 + (y - ay - share * dy) ** 2 < path.width ** 2 / 4
    return (differ ^ beads).sum() * step ** 2


class Raster(harness.TestCase):
    def raster(self, options, data):
        """Return the plan and the report, at a width of 0.9."""
        result = self.lamvox(f"raster --width 0.9 --report r.json {options}", data)
        return slicefiles.read_plan(result.out), harness.strict_json(Path("r.json").read_bytes())

    def assert_lines_at(self, layer, degrees):
        self.assertTrue(layer.paths)
        for path in layer.paths:
            dx, dy = path.points[-1] - path.points[0]
            turn = math.radians(degrees)
            self.assertAlmostEqual(dy * math.cos(turn), dx * math.sin(turn), delta=1e-4)

    def test_report(self):
        _, report = self.raster("--angle 0 --pattern lines", slices(*[[rectangle(30, 18)]] * 2))
        self.assertEqual(report["layers"], 2)
        for layer in report["per_layer"]:
            self.assertEqual(layer.pop("original"), layer)
            self.assertEqual((layer["angle"], layer["lines"]), (0, 20))
            self.assert_close([layer["max_error"], layer["total_error"]], [CORNER, 80 * CORNER])
        self.assert_close(report["deposit_length"], 40 * 29.1, 1e-6)

    def test_lengths_are_those_of_the_paths(self):
        plan, report = self.raster("--perimeters 1", self.lamvox(["slice --layer 5", LINER]).out)
        paths = [layer.in_space(path.points) for layer in plan.layers for path in layer.paths]
        laid = sum(np.linalg.norm(np.diff(path, axis=0), axis=1).sum() for path in paths)
        idle = sum(math.dist(a[-1], b[0]) for a, b in zip(paths, paths[1:]))
        self.assert_close([report["deposit_length"], report["travel_length"]], [laid, idle], 1e-5)

    def test_error_is_that_of_the_paths(self):
        part = [rectangle(7, 5.3, 10), rectangle(2, 1.2, 50)[::-1] + (3, 2)]
        for angle in ("0", "-31.5", "optimal"):
            plan, report = self.raster(f"--angle {angle} --pattern lines", slices(part))
            figures, layer = report["per_layer"][0], plan.layers[0]
            self.assert_lines_at(layer, figures["angle"])
            self.assertEqual(figures["lines"], len(layer.paths))
            self.assert_close(figures["total_error"], differing_area(layer), 0.02)

    def test_each_layer_has_its_own_angle(self):
        angles = [17.123, 0, 101.77, 17.123]
        data = slices(*([rectangle(27, 18, angle)] for angle in angles), [])
        for method in ("optimal", "bbox", "optimal --minimize total"):
            plan, report = self.raster(f"--angle {method} --pattern lines", data)
            self.assert_close(column(report, "angle"), [*angles, 0], absolute=1e-3)
            self.assert_close(column(report, "max_error"), [CORNER] * 4 + [0], 2e-3)
            self.assert_same(column(report, "lines"), [20] * 4 + [0])
            self.assert_lines_at(plan.layers[2], angles[2])

    def test_whole_part_and_alternation(self):
        data = slices(*([rectangle(9, 5.4, angle)] for angle in (10, 35, 10, 80, 20, 50)))
        for goal, key, gather in (("max", "max_error", max), ("total", "total_error", sum)):
            for turn in (0, 60):
                options = f"--alternate {turn} --minimize {goal}"
                _, best = self.raster(f"--whole-part {options}", data)
                angles = column(best, "angle")
                self.assert_close(angles, (angles[0] + np.arange(6) % 2 * turn) % 180)
                for other in (*range(0, 180, 20), "pso --whole-part", "bbox --whole-part"):
                    _, report = self.raster(f"--angle {other} {options}", data)
                    self.assertLess(gather(column(best, key)), 1.01 * gather(column(report, key)))

    def test_equal_layers_cross(self):
        data = slices(*[[rectangle(9, 5.4, 20)]] * 3)
        plan, report = self.raster("--alternate 90 --pattern lines", data)
        self.assert_close(column(report, "angle"), [20, 110, 20], absolute=1e-3)
        self.assert_lines_at(plan.layers[1], 110)
        self.assert_same(column(report, "lines"), [6, 10, 6])

    def test_angle_suits_what_the_perimeters_leave(self):
        _, report = self.raster("--perimeters 2", slices([rectangle(20, 9, 33)]))
        self.assert_close(column(report, "angle"), 33, absolute=1e-2)
        self.assert_same(column(report, "lines"), [6])

    def test_tilted_layer(self):
        points = " ".join(map(str, rectangle(20, 9, 25).ravel()))
        plan, report = self.raster("--pattern lines", (
            '<plan version="1"><layer id="0" section="0" origin="1 2 3" normal="1 0 0" '
            f'xaxis="0 0 1" thickness="0.5"><contour>{points}</contour></layer></plan>').encode())
        self.assert_close(column(report, "angle"), 25, absolute=1e-3)
        self.assert_same(plan.layers[0].normal, [1, 0, 0])
        self.assert_lines_at(plan.layers[0], 25)

    def test_same_bytes_for_any_threads(self):
        data = self.lamvox(["slice --layer 2", LINER]).out
        for options in ("", "--angle pso", "--whole-part --alternate 90"):
            runs = [(self.lamvox(f"raster --width 2 {options} -j {count} --report r", data).out,
                     Path("r").read_bytes()) for count in (1, 5)]
            self.assertEqual(*runs)
            self.assertEqual(self.lamvox(f"raster --width 2 {options}", data).out, runs[0][0])

    def test_swarm_follows_its_seed_and_does_not_beat_optimal(self):
        data = self.lamvox(["slice --layer 8", GEAR]).out
        best = self.raster("", data)[1]["per_layer"][0]
        swarms = [self.raster(f"--angle pso --seed {seed}", data)[1]["per_layer"][0]
                  for seed in range(4)]
        self.assertEqual(len({swarm["angle"] for swarm in swarms}), 4)
        for swarm in swarms:
            self.assertLess(best["max_error"], 1.01 * swarm["max_error"])
            self.assertLess(swarm["max_error"], swarm["original"]["max_error"])

    def test_real_gear(self):
        data = self.lamvox(["slice --layer 4.2", self.corpus("mesh/clean/spur_gear.stl")]).out
        self.assert_close(column(self.raster("--angle 0", data)[1], "max_error")[0], 0.84, 0.02)

    def test_fill_without_lines_has_no_angle(self):
        for options in ("--pattern offset", "--infill 0 --perimeters 1"):
            plan, report = self.raster(options, slices([rectangle(9, 9)]))
            self.assertTrue(plan.layers[0].paths)
            self.assertEqual([report["per_layer"][0][key] for key in ("angle", "max_error")],
                             [None, None])

    def test_paths_are_replaced_and_support_keeps_its_role(self):
        data = slices([rectangle(9, 9)], header="-SLCVER 2.0 -UNIT MM -TYPE SUPPORT")
        plan, _ = self.raster("", self.lamvox("raster --width 2", data).out)
        self.assertEqual({(path.role, path.width) for path in plan.layers[0].paths},
                         {("support", 0.9)})

    def test_width_from_the_printer(self):
        data = slices([rectangle(9, 9)])
        travelling = self.lamvox("raster --printer ded", data).out
        for options, width in (("", 2), ("--printer fdm", 0.45), ("--width 1", 1)):
            plan = slicefiles.read_plan(self.lamvox(f"raster {options}", travelling).out)
            self.assertEqual(plan.layers[0].paths[0].width, width)

    def test_hatches(self):
        text = self.lamvox("raster --width 0.9 --pattern lines --to cli-ascii",
                           slices([rectangle(30, 18)]), says="holds no widths").text
        self.assertRegex(text, r"\$\$HATCHES/\d+,20,")

    def test_view_finds_the_fill_and_draws_its_errors(self):
        data = slices([rectangle(17, 12.3, 10), rectangle(3, 2, 50)[::-1] + (7, 5)])
        for options in ("", "--angle 0 --pattern lines", "--angle 120 --overlap 0.2",
                        "--angle 77 --perimeters 2"):
            self.lamvox(f"raster --width 0.9 --report r.json -o r.plan {options}", data)
            figures = harness.strict_json(Path("r.json").read_bytes())["per_layer"][0]
            svg = self.lamvox("view r.plan --at 0.5 --to svg").text
            shown = re.search(r"at (\S+) degrees.*total (\S+) mm2.*>(\S+) mm2", svg, re.S)
            self.assert_close(list(map(float, shown.groups())),
                              [figures[key] for key in ("angle", "total_error", "max_error")], 0.01)
        for options in ("--pattern offset", "--infill 0.5", "--infill 0 --perimeters 2"):
            plan = self.lamvox(f"raster --width 0.9 {options}", slices([rectangle(18, 9)])).out
            self.assertNotIn("error", self.lamvox("view --index 0 --to svg", plan).text)

    def test_view_paints_as_much_as_the_error(self):
        self.lamvox("raster --width 3 --angle 40 --report r.json -o r.plan",
                    slices([rectangle(20, 20)]))
        total = harness.strict_json(Path("r.json").read_bytes())["per_layer"][0]["total_error"]
        self.lamvox("view r.plan --index 0 -o r.png")
        pixels = np.array(Image.open("r.png").convert("RGB"))[50:]  # Without the legend.
        yellow, violet = ((pixels == color).all(axis=2)
                          for color in ((0xff, 0xe1, 0x4d), (0xa0, 0x1c, 0xd8)))
        scale = np.ptp(np.nonzero(violet)[1]) / 20
        self.assert_close((yellow.sum() + violet.sum()) / scale ** 2, total, 0.15)

    def test_refusals(self):
        data = slices([rectangle(9, 9)])
        self.assert_refused(["raster --width 1 -o x.plan", GEAR], "gear.stl: .*'lamvox slice'")
        self.assert_refused("raster -o x.plan", "--width", data)
        self.assert_refused("raster --width 1 -o x.slc", "does not write slc, only plan", data)
        self.assert_refused("raster --width 1 --angle optimum", "--angle.*optimal", data)
        self.assert_refused("raster --width 1 --overlap 1", "--overlap", data)
        self.assert_refused("raster --width 1 -o x.plan", "standard input", data[:-20])
        self.assert_refused("raster --width 0.001 -o x.plan", "layer 0: .*bead",
                            slices([rectangle(9000, 9)]))


if __name__ == "__main__":
    unittest.main()
