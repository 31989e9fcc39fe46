"""diff: judged by brute force, and by faults that are planted."""

import os
import shutil
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

import lvox
import solids
import support


def near(mask, radii):
    """Return the voxels within an ellipsoid of a set one. Nothing at the mask's sides is set."""
    result = np.zeros_like(mask)
    for step in np.ndindex(7, 7, 7):
        step = np.array(step) - 3
        if ((step / radii[::-1])**2).sum() <= 1:
            result |= np.roll(mask, step, (0, 1, 2))
    return result


class Case(support.TestCase):
    def same(self, *words):
        """The two are the same."""
        report = self.json(["diff", *words])
        self.assertEqual([report[key] for key in ("same", "missing", "extra", "regions")],
                         [True, 0, 0, []])

    def differ(self, *words):
        """Return the report on two that differ."""
        report = self.json(["diff", *words], status=1)
        self.assertFalse(report["same"])
        for kind in ("missing", "extra"):
            self.assert_close(sum(each["volume"] for each in report["regions"]
                                  if each["kind"] == kind), report[kind], 1e-6)
        return report


class Rule(Case):
    def test_against_brute_force(self):
        rng, pitch = np.random.default_rng(1), np.array([0.5, 1, 0.25])
        for tolerance in (0.1, 0.5, 0.8):
            a, b = (np.pad(np.kron(rng.random((4, 3, 4)) < 0.5, np.ones((5, 2, 3), bool)), 4)
                    ^ np.pad(rng.random((20, 6, 12)) < 0.02, 4) for _ in range(2))
            lvox.write("a.lvox", lvox.Voxels(a, tuple(pitch)))
            lvox.write("b.lvox", lvox.Voxels(b[2:, 1:, 3:], tuple(pitch), tuple(pitch * (3, 1, 2))))
            radii = tolerance / pitch
            missing, extra = (one & ~other & ~(near(other, radii) & near(~one, radii))
                              for one, other in ((a, b), (b, a)))
            report = self.differ("a.lvox", "b.lvox", "--tolerance", tolerance, "-o", "m.lvox")
            self.assert_close([report["missing"], report["extra"]],
                              np.array([missing.sum(), extra.sum()]) * pitch.prod())
            marked = lvox.read("m.lvox")
            self.assertEqual([(each.name, each.role) for each in marked.materials],
                             [("same", "model"), ("missing", "mark"), ("extra", "mark")])
            x, y, z = np.round(-np.array(marked.origin) / pitch).astype(int)
            self.assert_same(marked.values[z:z + 28, y:y + 14, x:x + 20],
                             (a & b) + 2 * missing + 3 * extra)

    def test_tolerance_between_meshes(self):
        solids.write_stl("a.stl", solids.box((0, 0, 0), (10, 10, 2)))
        solids.write_stl("b.stl", solids.box((0, 0, 0), (10.5, 10, 2)))
        self.same("a.stl", "b.stl", "--tolerance", 0.55)
        report = self.differ("a.stl", "b.stl", "--tolerance", 0, "--voxel", 0.1)
        self.assertEqual(report["missing"], 0)
        self.assert_close(report["extra"], 10)
        self.assert_close([report["regions"][0][key] for key in ("min", "max")],
                          [(10, 0, 0), (10.5, 10, 2)], absolute=1e-9)
        self.assertEqual(self.differ("b.stl", "a.stl", "--tolerance", 0.4)["extra"], 0)
        self.same("a.stl", "b.stl", "--bounds", (0, 0, 0, 9, 9, 1))

    def test_align(self):
        solids.write_stl("a.stl", solids.sphere(5))
        solids.write_stl("b.stl", solids.sphere(5, (30, -7, 2)))
        report = self.differ("a.stl", "b.stl", "--voxel", 0.2)
        self.assert_close([report["missing"], report["extra"]], solids.volume(solids.sphere(5)),
                          0.01)
        self.same("a.stl", "b.stl", "--voxel", 0.2, "--align")


class Stacks(Case):
    def setUp(self):
        super().setUp()
        self.pipe(["support --voxel 0.25,0.5,0.125", support.BRACKET], "bitmap -o layers")

    def repaint(self, numbers, change):
        """Change the pixels of some layers."""
        for number in numbers:
            path = f"layers/slice_{number:04}.png"
            with Image.open(path) as picture:
                pixels = np.array(picture)
            Image.fromarray(change(pixels)).save(path)

    def test_a_stack_with_support_is_its_part(self):
        self.same(support.BRACKET, "layers")
        self.same("layers", support.BRACKET, "--tolerance", 0)
        self.assertIn("the same", self.lamvox(["diff", support.BRACKET, "layers"]).text)

    def test_a_void_of_one_millimetre(self):
        def punch(pixels):
            pixels[30:32, 8:12] = 0
            return pixels
        self.repaint(range(8, 16), punch)
        self.assertEqual(self.differ(support.BRACKET, "layers")["regions"],
                         [{"kind": "missing", "volume": 1, "min": [2, 4, 1], "max": [3, 5, 2]}])

    def test_a_blank_layer(self):
        self.repaint([12], np.zeros_like)
        report = self.differ(support.BRACKET, "layers")
        self.assertEqual([(each["min"][2], each["max"][2]) for each in report["regions"]],
                         [(1.5, 1.625)])

    def test_a_lost_picture_even_within_the_tolerance(self):
        os.remove("layers/slice_0119.png")
        report = self.differ(support.BRACKET, "layers")
        self.assertEqual((report["absent_layers"], report["missing"]), (1, 0))
        os.remove("layers/slice_0012.png")
        self.assertGreater(self.differ(support.BRACKET, "layers")["missing"], 50)
        self.assertIn("lacks 2 layers",
                      self.lamvox(["diff layers", support.BRACKET], status=1).text)

    def test_a_lone_share(self):
        self.lamvox(["bitmap --voxel 0.5 --layers 6:30 -o share", support.BRACKET])
        report = self.differ(support.BRACKET, "share", "--tolerance", 0)
        self.assertEqual((report["absent_layers"], report["extra"]), (6, 0))
        self.assertEqual([each["max"][2] for each in report["regions"]], [3])

    def test_a_mirrored_stack(self):
        for axis in (0, 1):
            self.repaint(range(120), lambda pixels, axis=axis: np.flip(pixels, axis))
            report = self.differ(support.BRACKET, "layers")
            self.assertGreater(min(report["missing"], report["extra"]), 10)


class Kinds(Case):
    def test_every_kind_with_every_other(self):
        shutil.copy(support.BRACKET, "part.stl")
        self.lamvox("voxelize --voxel 0.25 part.stl -o part.lvox")
        self.lamvox("bitmap --voxel 0.5 part.stl -o part.zip")
        self.lamvox("slice --layer 0.5 part.stl -o part.slc")
        self.lamvox("raster --width 0.5 --perimeters 1 --angle 30 part.slc -o part.plan")
        self.lamvox("gcode --to marlin part.plan -o part.gcode")
        solids.write_stl("more.stl", solids.read_stl("part.stl"), solids.box((20, 2, 2),
                                                                             (24, 6, 7)))
        files = sorted(Path().glob("part.*"))
        for index, one in enumerate(files):
            for other in files[index:]:
                with self.subTest(one=one, other=other):
                    self.same(one, other, "--voxel", 0.25)
            regions = self.differ("more.stl", one, "--voxel", 0.25)["regions"]
            self.assertEqual([each["kind"] for each in regions], ["missing"])
            self.assert_close(regions[0]["volume"], 4 * 4 * 4, 0.15)

    def test_steps_count_only_under_a_tolerance_that_is_given(self):
        solids.write_stl("ball.stl", solids.sphere(5))
        self.lamvox("slice --layer 1 ball.stl -o ball.slc")
        self.same("ball.stl", "ball.slc")
        self.same("ball.stl", "ball.slc", "--tolerance", 0.6)
        self.differ("ball.stl", "ball.slc", "--tolerance", 0.2, "--resolution", 100)

    def test_sparse_infill_is_missing_material(self):
        solids.write_stl("box.stl", solids.box((0, 0, 0), (20, 20, 2)))
        self.pipe("slice --layer 0.5 box.stl", "raster --width 0.5 --infill 0.25 --pattern lines",
                  "gcode --to marlin -o box.gcode")
        self.assert_close(self.differ("box.stl", "box.gcode", "--tolerance", 0)["missing"],
                          0.75 * 800, 0.05)

    def test_the_width_of_beads_that_a_program_does_not_tell(self):
        solids.write_stl("box.stl", solids.box((0, 0, 0), (20, 20, 2)))
        self.pipe("slice --layer 0.5 box.stl", "raster --width 1 --angle 0", "gcode -o box.gm")
        self.same("box.stl", "box.gm", "--width", 1, "--tolerance", 0.3)
        self.assertGreater(self.differ("box.stl", "box.gm", "-q", "--tolerance", 0.3)["extra"], 20)

    def test_a_plan_that_turns_and_its_program(self):
        elbow = support.ROOT / "samples/elbow.stl"
        self.lamvox(["multiaxis -o elbow.plan", elbow])
        self.same(elbow, "elbow.plan", "--resolution", 128)
        self.pipe("raster --width 2 --angle 0 elbow.plan", "gcode -o elbow.gm")
        self.assert_refused("diff elbow.plan elbow.gm", "three axes")

    def test_refusals(self):
        lvox.write("scan.lvox", lvox.Voxels(np.ones((2, 2, 2)), grey={}))
        lvox.write("none.lvox", np.zeros((2, 2, 2)))
        for words, why in (("scan.lvox", "two inputs"), ("- -", "two inputs"),
                           ("none.lvox scan.lvox", "scan.lvox.*segment"),
                           ("none.lvox none.lvox -o x.lvox", "nothing to compare"),
                           ("none.lvox absent.stl", "absent.stl")):
            self.assert_refused(f"diff {words}", why)

    def test_real_parts_against_their_bitmaps_and_slices(self):
        for part in sorted(self.corpus("mesh/clean").glob("*.stl")):
            with self.subTest(part.name):
                self.lamvox(["bitmap --force --resolution 150 --pixels mono -o layers", part])
                self.same(part, "layers")
                facts = self.json(["info", part])
                height = facts["max"][2] - facts["min"][2]
                self.lamvox(["slice -o part.slc --layer", height / 70.3, part])
                self.same(part, "part.slc")


if __name__ == "__main__":
    unittest.main()
