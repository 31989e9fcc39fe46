"""No output replaces a file that its run reads, or another output; only data may replace a part."""

import gzip
import os
import shutil
import unittest
from pathlib import Path

import harness
import lvox
import scans

READS = "would replace a file that this run reads"
TETRAHEDRON = "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 9\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"


class Overwrite(harness.TestCase):
    def setUp(self):
        super().setUp()
        lvox.write("part.lvox", [[[1, 1]], [[0, 1]]])
        Path("part.obj").write_text(TETRAHEDRON)

    def test_a_profile_by_any_name(self):
        self.lamvox("printers jet -o mine.xml")
        os.symlink("mine.xml", "soft")
        os.link("mine.xml", "hard")
        Path("packed").write_bytes(gzip.compress(Path("mine.xml").read_bytes()))
        for profile, target in (("mine.xml", "mine.xml"), ("mine.xml", "./soft"),
                                ("soft", "mine.xml"), ("mine.xml", "hard"), ("packed", "packed")):
            for command in ("support -o /dev/null --report", "support --to lvox -o", "info -o",
                            "check -o", "analyze --to lvox -o", "convert --to lvox -o"):
                self.assert_refused(f"{command} {target} --printer {profile} part.lvox", READS)

    def test_files_that_a_part_names(self):
        Path("part.obj").write_text("mtllib colours\nusemtl a\n" + TETRAHEDRON)
        Path("colours").write_text("newmtl a\nKd 1 0 0\n")
        self.assert_refused("info part.obj --report colours", READS)
        self.assert_refused("convert part.obj --to 3mf -o colours", READS)
        Path("nodes").write_text("".join(f"GRID,{n},,{at}\n" for n, at in enumerate(
            ("0.,0.,0.", "9.,0.,0.", "0.,9.,0.", "0.,0.,9."), 1)))
        Path("deck.bdf").write_text("BEGIN BULK\nINCLUDE 'nodes'\nCTETRA,1,1,1,2,3,4\nENDDATA\n")
        self.assert_refused("fem -q --voxel 1 deck.bdf -o nodes", READS)

    def test_tolerances(self):
        shutil.copy(harness.ROOT / "tests/frozen/tolerances-1.xml", "limits")
        for option in ("--report", "--map"):
            self.assert_refused([f"orient -q --tolerances limits {option} limits", harness.BRACKET],
                                READS)

    def test_the_files_of_a_stack(self):
        self.lamvox("bitmap part.lvox -o stack")
        for name in ("manifest.xml", "slice_0001.png"):
            for command in ("info --report", "check -o", "convert --to lvox -o"):
                self.assert_refused(f"{command} stack/{name} stack", READS)

    def test_other_files_in_an_input_folder_may_be_replaced(self):
        self.lamvox("bitmap part.lvox -o stack")
        os.remove("stack/manifest.xml")
        os.mkdir("scan")
        for n, image in enumerate(scans.scan(lambda x, y, z: x, [(0, 0, 0), (0, 0, 1)], (2, 3))):
            Path(f"scan/{n}").write_bytes(scans.encode(image))
        for folder in ("stack", "scan") * 2:
            self.lamvox(f"info -q {folder} -o {folder}/about.txt --report {folder}/about.json")
        self.assert_refused("info -q scan --report scan/1", READS)

    def test_the_file_on_standard_input_is_an_operand(self):
        with open("part.lvox", "rb") as part:
            self.assert_refused("info --report part.lvox", "would replace the input", stdin=part)
        with open("part.lvox", "rb") as part:
            self.lamvox("support -o part.lvox", stdin=part)
        self.assertEqual(self.json("info part.lvox")["materials"][1]["role"], "support")

    def test_the_file_behind_standard_output_is_an_output(self):
        with open("out", "wb") as out:
            for verb in ("support", "info", "analyze"):
                self.assert_refused(f"{verb} -q part.lvox --report out", "both go to", stdout=out)


if __name__ == "__main__":
    unittest.main()
