"""Shares of a job: each is part of the whole, byte for byte, and they meet in one folder."""

import random
import shutil
import unittest
from pathlib import Path

import harness
import solids

GRID = "--voxel 0.7,0.9,0.23"  # The bracket has 65 layers.


class Shares(harness.TestCase):
    def setUp(self):
        super().setUp()
        shutil.copy(harness.BRACKET, "part.stl")

    def whole(self, options=""):
        """Return the files of the job in one piece."""
        self.lamvox(f"bitmap -q --force -o whole {GRID} part.stl {options}")
        return harness.snapshot("whole")

    def share(self, options, **checks):
        """Write a share into the common folder."""
        self.lamvox(f"bitmap -q -o out {GRID} part.stl {options}", **checks)

    def missing(self):
        """Return how many pictures check misses, which is all that it finds."""
        findings = self.json("check out", status=1)["findings"]
        self.assertEqual({each["kind"] for each in findings}, {"missing_layer"})
        return sum(each["count"] for each in findings)

    def test_voxelize_makes_the_same_layers_from_any_input(self):
        self.lamvox("slice part.stl -o part.slc")
        self.lamvox(f"voxelize {GRID} part.stl -o part.lvox")
        solids.write_stl("low.stl", solids.box((0, 0, 0), (40, 3, 2)))
        for inputs in ("part.stl", "part.slc", "part.lvox", "part.stl low.stl", "low.stl part.slc"):
            whole = self.voxels(f"voxelize {GRID} {inputs}")
            for options, first, end in (("--layers 17:40", 17, 40), ("--layers 60:99", 60, 65),
                                        ("--shard 2/3", 21, 43),
                                        ("--layers 10:20 --shard 1/2", 10, 15)):
                with self.subTest(inputs=inputs, options=options):
                    share = self.voxels(f"voxelize {GRID} {inputs} {options}")
                    self.assertEqual((share.first_layer, share.size), (first, whole.size))
                    self.assert_same(share.values, whole.values[first:end])

    def test_shares_in_any_order_leave_the_whole_job(self):
        for options in ("", "--to bmp", "--split --pixels mono", "--force"):
            shutil.rmtree("out", ignore_errors=True)
            for index in random.Random(options).sample(range(1, 6), 5):
                self.share(f"--shard {index}/5 {options}")
            self.assertEqual(harness.snapshot("out"), self.whole(options))

    def test_shares_at_the_same_time(self):
        runs = [self.start(f"bitmap -j1 -o out {GRID} part.stl --shard {index}/24")
                for index in range(1, 25)]
        for run in runs:
            self.finish(run)
        self.assertEqual(harness.snapshot("out"), self.whole())
        self.assertEqual(sorted(path.name for path in Path().iterdir()),
                         ["out", "part.stl", "whole"])

    def test_through_voxelize_and_mix_with_padding(self):
        solids.write_stl("thin.stl", solids.box((0, 0, 0), (1, 1, 0.3)))
        first, mix = "voxelize --printer j750 thin.stl", "mix --material a:x --material b:1-x"
        self.pipe(first, mix, "bitmap -q -o whole")
        for shard in ("--shard 3/3", "--shard 1/3"):
            self.pipe(f"{first} {shard}", mix, "bitmap -q -o out")
        self.pipe(f"{first} --shard 2/3", mix, "bitmap -q -o out --shard 2/3")
        self.assertEqual(harness.snapshot("out"), harness.snapshot("whole"))

    def test_check_counts_the_layers_of_any_missing_share(self):
        for index, left in ((2, 52), (4, 39), (5, 26), (1, 13)):
            self.share(f"--shard {index}/5")
            self.assertEqual(self.missing(), left)
        self.assert_refused("info out", "slice_.*26|26.*slice_")
        self.share("--shard 3/5")
        self.lamvox("check out")

    def test_a_share_may_run_again_but_changes_nothing_unasked(self):
        for shard in ("1/2", "2/2", "1/2"):
            self.share(f"--shard {shard}")
        Path("out/slice_0003.png").write_text("damaged")
        self.assert_refused(f"bitmap -o out {GRID} part.stl --shard 1/2", "slice_0003.png.*differs")
        self.share("--shard 1/2 --force")
        self.assertEqual(harness.snapshot("out"), self.whole())

    def test_another_job_is_refused_or_replaced_whole(self):
        self.lamvox("bitmap -o out --voxel 0.5,0.5,0.1 part.stl")
        Path("out/notes.txt").write_text("mine")
        self.assert_refused(f"bitmap -o out {GRID} part.stl --shard 1/2", "no shard of this job")
        self.share("--shard 2/2 --force")
        self.assertEqual(self.missing(), 32)
        self.share("--shard 1/2 --force")
        self.assertEqual(harness.snapshot("out"), {**self.whole(), "notes.txt": b"mine"})

    def test_a_stage_that_needs_other_layers_refuses_a_share(self):
        share = self.lamvox(f"voxelize {GRID} part.stl --shard 1/2").out
        for stage in ("support", "mix --material a:d --material b:1", "analyze", "surface",
                      "mix --material a:1 --material b:1 --dither diffusion"):
            self.assert_refused(stage, "needs all 65 layers.*lamvox bitmap", share)

    def test_support_comes_before_the_share_is_taken(self):
        supported = self.lamvox(f"support {GRID} part.stl").out
        self.lamvox("bitmap -o whole", supported)
        for span in ("30:65", "0:30"):
            self.lamvox(f"bitmap -o out --layers {span}", supported)
        self.assertEqual(harness.snapshot("out"), harness.snapshot("whole"))

    def test_an_empty_share_is_no_cause_for_a_warning(self):
        self.lamvox("voxelize --voxel 1 --bounds 0,0,0,30,20,40 part.stl --shard 2/2")

    def test_misuse(self):
        for options, why in (("--shard 70/70", "65 layers cannot"), ("--layers 65:66", "no layer"),
                             ("--shard 3/2", "from 1 to N"), ("--layers 3", "A below B")):
            self.assert_refused(f"voxelize {GRID} part.stl -o x.lvox {options}", why)


if __name__ == "__main__":
    unittest.main()
