"""diff: judged by brute force, and by faults that are planted."""

import os
import shutil
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

import harness
import lvox
import solids


def near(mask, radii):
    """Return the voxels within an ellipsoid of a set one. Nothing at the mask's sides is set."""
    result = np.zeros_like(mask)
    for step in np.ndindex(7, 7, 7):
        step = np.array(step) - 3
        if ((step / radii[::-1])**2).sum() <= 1:
            result |= np.roll(mask, step, (0, 1, 2))
    return result


class Case(harness.TestCase):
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


def ell():
    """Return two boxes that overlap, so that some of their faces are buried."""
    return solids.join(solids.box((0, 0, 0), (6, 5, 2)), solids.box((1, 1, 1), (3, 4, 5)))


def direction(rng):
    vector = rng.normal(size=3)
    return vector / np.linalg.norm(vector)


class Tolerance(Case):
    def cases(self, seed):
        """Yield a turned part, a tolerance, and a pitch from a third of it to three times it."""
        rng = np.random.default_rng(seed)
        for part in (ell(), solids.sphere(3), solids.box((0, 0, 0), (6, 0.07, 5))) * 4:
            if rng.random() < 0.7:
                part = np.array(solids.shapes.rotate(part.tolist(), tuple(direction(rng)),
                                                     rng.uniform(0, 90)))
            tolerance = rng.uniform(0.08, 0.2)
            yield rng, part, tolerance, tuple(tolerance * 3 ** rng.uniform(-1, 1, 3))

    def test_a_mesh_that_moves_under_it_is_the_same_and_well_over_it_is_not(self):
        for rng, part, tolerance, pitch in self.cases(2):
            options = ("--tolerance", tolerance, "--voxel", pitch)
            part = solids.join(part, solids.box((-9, 0, 0), (-7, 2, 2)))
            solids.write_stl("a.stl", part)
            waves = np.sin(part @ rng.normal(size=(3, 3)) / 4 + rng.uniform(0, 6, 3)) / 3 ** 0.5
            for move in (direction(rng), waves):
                self.same("a.stl", solids.write_stl("b.stl", part + 0.98 * tolerance * move),
                          *options)
            self.differ("a.stl", solids.write_stl("b.stl", part + 3 * tolerance * direction(rng)),
                        *options)

    def test_voxels_that_move_under_it_are_the_same_and_well_over_it_are_not(self):
        for rng, part, tolerance, pitch in self.cases(3):
            if solids.volume(part) < 10:
                continue
            solids.write_stl("a.stl", part)
            self.lamvox(["voxelize a.stl -o a.lvox --voxel", pitch])
            for length, judge in ((0.98 * tolerance, self.same),
                                  (3 * tolerance + 3 * max(pitch), self.differ)):
                solids.write_stl("b.stl", part + length * direction(rng))
                self.lamvox(["voxelize b.stl -o b.lvox --voxel", pitch])
                for first in ("a.stl", "a.lvox"):
                    judge(first, "b.lvox", "--tolerance", tolerance)


class BetweenCentres(Case):
    BASE = solids.box((0, 0, 0), (10, 10, 3))
    FEATURES = {
        "fin": ("missing", (5.01, 2, 3), (5.04, 8, 8)),
        "pin": ("missing", (5.01, 5.01, 3), (5.04, 5.04, 8)),
        "shelf": ("missing", (10, 2, 1.01), (15, 8, 1.04)),
        "slot": ("extra", (5.01, 2, 0.2), (5.04, 8, 3)),
        "bore": ("extra", (5.01, 5.01, 0.2), (5.04, 5.04, 3)),
    }

    def write(self, name):
        kind, low, high = self.FEATURES[name]
        feature = solids.box(low, high)
        solids.write_stl("a.stl", self.BASE,
                         feature if kind == "missing" else solids.inside_out(feature))
        return kind, np.array(low), np.array(high)

    def test_a_feature_that_holds_no_centre_is_a_difference(self):
        solids.write_stl("b.stl", self.BASE)
        self.lamvox("voxelize --voxel 0.1 b.stl -o b.lvox")
        self.lamvox("bitmap b.lvox -o b.zip")
        self.lamvox("slice --layer 0.2 b.stl -o b.slc")
        self.pipe("raster --width 0.4 --perimeters 1 b.slc", "gcode --to marlin -o b.gcode")
        for name in self.FEATURES:
            kind, low, high = self.write(name)
            self.same("a.stl", "a.stl", "--voxel", 0.1)
            for other in sorted(Path().glob("b.*")):
                with self.subTest(name, other=other):
                    region, = self.differ("a.stl", other, "--voxel", 0.1)["regions"]
                    self.assertEqual(region["kind"], kind)
                    self.assert_close([region["min"], region["max"]], [low, high], 0, 0.81)
                    self.assertEqual(self.differ(other, "a.stl", "--voxel", 0.1)[kind], 0)

    def test_slices_and_finer_voxels_that_hold_it_are_the_part(self):
        solids.write_stl("plain.stl", self.BASE)
        for name in ("fin", "pin", "slot", "bore"):
            kind = self.write(name)[0]
            self.lamvox("slice --layer 0.2 a.stl -o a.slc")
            self.lamvox("voxelize --voxel 0.02,0.02,0.1 a.stl -o a.lvox")
            for holder in ("a.slc", "a.lvox"):
                with self.subTest(name, holder=holder):
                    self.same("a.stl", holder, "--voxel", 0.1)
                    self.assertGreater(self.differ(holder, "plain.stl", "--voxel", 0.1)[kind], 0)

    def test_faces_between_solids_that_touch_are_no_slot(self):
        solids.write_stl("a.stl", solids.box((0, 0, 0), (5.02, 10, 3)),
                         solids.box((5.02, 0, 0), (10, 10, 3)))
        self.same("a.stl", solids.write_stl("b.stl", self.BASE), "--voxel", 0.1)


class Materials(Case):
    def mix(self, path, hard, options="", order=1):
        weights = [f"hard:{hard}", f"soft:1-({hard})"][::order]
        self.lamvox([f"mix --voxel 0.25 {options} part.stl -o {path} --material", weights[0],
                     "--material", weights[1]])
        return path

    def setUp(self):
        super().setUp()
        solids.write_stl("part.stl", solids.box((0, 0, 0), (20, 12, 8)))

    def test_dithers_of_one_mixture_are_the_same(self):
        for share in ("x/20", "z/8", "0.5", "0.02", "min(d/2,1)"):
            self.mix("a.lvox", share)
            for options in ("--seed 7", "--dither diffusion"):
                with self.subTest(share, options=options):
                    self.same("--materials", "a.lvox", self.mix("b.lvox", share, options, -1))

    def test_other_mixtures_differ(self):
        for one, other in (("x/20", "1-x/20"), ("x<10", "x>=10"), ("0.5", "0.55"), ("0", "0.03")):
            with self.subTest(one):
                self.same(self.mix("a.lvox", one), self.mix("b.lvox", other, "--seed 1"))
                report = self.differ("--materials", "a.lvox", "b.lvox")
                self.assertEqual(report["missing"] + report["extra"], 0)
                self.assert_close(sum(each["volume"] for each in report["regions"]),
                                  report["wrong_material"], 1e-6)

    def test_a_small_patch_is_named_and_placed(self):
        for share, side in (("0", 0.75), ("x/20", 1.5)):
            patch = f"max(abs(x-9.1),abs(y-5.1),abs(z-4.1))<{side / 2}"
            self.mix("a.lvox", share)
            self.mix("b.lvox", f"max({share},{patch})", "--seed 3")
            region = self.differ("--materials", "a.lvox", "b.lvox", "-o", "m.lvox")["regions"][0]
            self.assertEqual([region[key] for key in ("kind", "expected", "found")],
                             ["wrong_material", "soft", "hard"])
            self.assert_close([region["min"], region["max"]],
                              np.add([[-side / 2], [side / 2]], (9.1, 5.1, 4.1)), 0, 1)
            self.assertEqual(lvox.read("m.lvox").materials[-1].name, "wrong_material")
            self.assertIn("'hard' in place of 'soft'",
                          self.lamvox("diff --materials a.lvox b.lvox", status=1).text)

    def test_a_border_may_move_within_the_tolerance(self):
        for shape in ("x<{}", "hypot(x-10,y-6)<{}"):
            self.mix("a.lvox", shape.format(4))
            self.mix("b.lvox", shape.format(4.75))
            self.same("--materials", "a.lvox", "b.lvox", "--tolerance", "0.8")
            self.differ("--materials", "a.lvox", "b.lvox", "--tolerance", "0.25")

    def test_a_coated_part_may_move_within_the_tolerance(self):
        moved = lvox.read(self.mix("a.lvox", "d<0.25"))
        moved.origin = (0.25, 0, 0)
        lvox.write("b.lvox", moved)
        self.same("--materials", "a.lvox", "b.lvox")

    def test_slices_name_no_materials(self):
        self.lamvox("slice --layer 1 part.stl -o part.slc")
        self.assert_refused("diff --materials part.stl part.slc", "part.slc.*no materials")


class Stacks(Case):
    def setUp(self):
        super().setUp()
        self.pipe(["support --voxel 0.25,0.5,0.125", harness.BRACKET], "bitmap -o layers")

    def repaint(self, numbers, change):
        """Change the pixels of some layers."""
        for number in numbers:
            path = f"layers/slice_{number:04}.png"
            with Image.open(path) as picture:
                pixels = np.array(picture)
            Image.fromarray(change(pixels)).save(path)

    def test_a_stack_with_support_is_its_part(self):
        self.same(harness.BRACKET, "layers")
        self.same("layers", harness.BRACKET, "--tolerance", 0)
        self.assertIn("the same", self.lamvox(["diff", harness.BRACKET, "layers"]).text)

    def test_a_void_of_one_millimetre(self):
        def punch(pixels):
            pixels[30:32, 8:12] = 0
            return pixels
        self.repaint(range(8, 16), punch)
        self.assertEqual(self.differ(harness.BRACKET, "layers")["regions"],
                         [{"kind": "missing", "volume": 1, "min": [2, 4, 1], "max": [3, 5, 2]}])

    def test_a_blank_layer(self):
        self.repaint([12], np.zeros_like)
        report = self.differ(harness.BRACKET, "layers")
        self.assertEqual([(each["min"][2], each["max"][2]) for each in report["regions"]],
                         [(1.5, 1.625)])

    def test_a_lost_picture_even_within_the_tolerance(self):
        os.remove("layers/slice_0119.png")
        report = self.differ(harness.BRACKET, "layers")
        self.assertEqual((report["absent_layers"], report["missing"]), (1, 0))
        os.remove("layers/slice_0012.png")
        self.assertGreater(self.differ(harness.BRACKET, "layers")["missing"], 50)
        self.assertIn("lacks 2 layers",
                      self.lamvox(["diff layers", harness.BRACKET], status=1).text)

    def test_a_lone_share(self):
        self.lamvox(["bitmap --voxel 0.5 --layers 6:30 -o share", harness.BRACKET])
        report = self.differ(harness.BRACKET, "share", "--tolerance", 0)
        self.assertEqual((report["absent_layers"], report["extra"]), (6, 0))
        self.assertEqual([each["max"][2] for each in report["regions"]], [3])

    def test_a_mirrored_stack(self):
        for axis in (0, 1):
            self.repaint(range(120), lambda pixels, axis=axis: np.flip(pixels, axis))
            report = self.differ(harness.BRACKET, "layers")
            self.assertGreater(min(report["missing"], report["extra"]), 10)


class Kinds(Case):
    def test_every_kind_with_every_other(self):
        shutil.copy(harness.BRACKET, "part.stl")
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
        elbow = harness.ROOT / "samples/elbow.stl"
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
