"""Easy mistakes, each of which would cost a job if nothing were said."""

import unittest
from pathlib import Path

import numpy as np

import harness
import lvox
import solids


class Mistakes(harness.TestCase):
    def setUp(self):
        super().setUp()
        solids.write_stl("box.stl", solids.box((0, 0, 0), (6, 6, 2)))

    def test_a_stack_at_another_pitch_than_the_printers(self):
        self.lamvox("bitmap --printer jet --voxel 0.5 box.stl -o coarse", says="lamvox resample")
        findings = self.json("check --printer jet coarse", status=1)["findings"]
        self.assertEqual([each["kind"] for each in findings], ["pitch"])
        self.lamvox("bitmap --printer jet box.stl -o fine")
        self.lamvox("check --printer jet fine")

    def test_a_width_that_gm_code_does_not_tell(self):
        self.pipe("slice --layer 0.5 box.stl", "raster --width 1 --angle 0", "gcode -o box.gm")
        for command in ("estimate box.gm", "diff box.stl box.gm"):
            self.lamvox(command, says="does not tell how wide.* 2 mm")
        self.lamvox("estimate --width 1 box.gm")
        self.assertIn("if beads are 2 mm", self.lamvox("info box.gm").text)

    def test_a_bead_wider_than_the_part(self):
        self.pipe("slice --layer 0.5 box.stl", "raster -q --width 400", "gcode",
                  says="wider than the part")

    def test_nothing_left(self):
        self.lamvox("slice --offset -20 box.stl", says="every layer is empty")
        self.lamvox("bitmap -o out", lvox.encode(np.zeros((2, 2, 2))), says="blank")

    def test_support_taken_for_part(self):
        voxels = self.lamvox("support", lvox.encode([[[0, 1]], [[1, 1]]])).out
        self.lamvox("slice", voxels, says="support is sliced")
        self.lamvox("slice --material m1", voxels)

    def test_a_dither_as_a_mesh(self):
        self.pipe("mix --voxel 0.25 --material a:1 --material b:1 box.stl", "surface",
                  says="too finely mixed")

    def test_a_gcvf_has_no_origin(self):
        solids.write_stl("far.stl", solids.box((50, 0, 0), (56, 6, 2)))
        self.lamvox("bitmap --voxel 0.5 far.stl -o far.gcvf")
        self.assertIn("--align", self.lamvox("diff far.stl far.gcvf", status=1).text)
        self.lamvox("diff --align far.stl far.gcvf")

    def test_the_wrong_kind_of_file_names_the_way_on(self):
        self.outside("tar", "-cf", "box.tar", "box.stl")
        self.lamvox("voxelize --voxel 1 box.stl -o box.lvox")
        self.pipe("slice --layer 1 box.stl", "raster --width 2", "gcode -o box.gm")
        for command, why in (("info box.tar", "a tar.*unpack"), ("support box.gm", "a program"),
                             ("convert box.lvox -o x.stl", "lamvox surface"),
                             ("support --json box.stl", "--report")):
            self.assert_refused(command, why)
        self.lamvox("slice box.stl -o box.svg", says="writes only slc")

    def test_whatever_has_json_has_a_report(self):
        for verb in ("info", "check", "estimate --printer fdm"):
            self.lamvox(f"{verb} box.stl --report r.json")
            self.assertEqual(harness.strict_json(Path("r.json").read_bytes()),
                             self.json(f"{verb} box.stl"))


if __name__ == "__main__":
    unittest.main()
