"""Grey voxels that state a level serve wherever a solid is wanted."""

import re
import unittest
from dataclasses import replace

import numpy as np

import harness
import lvox

STORED = np.random.default_rng(1).integers(0, 1000, (6, 7, 8))
GREY = lvox.Voxels(STORED, grey={"scale": -1, "offset": 1000, "level": 400})
SOLID = STORED <= 600


def without_fingerprint(result):
    """Return an output less the fingerprint in its manifest, which tells one input from another."""
    return re.sub(b'fingerprint="[0-9a-f]+"', b"", result.out)


class Grey(harness.TestCase):
    def setUp(self):
        super().setUp()
        lvox.write("grey.lvox", GREY)
        lvox.write("bare.lvox", replace(GREY, grey={}))
        lvox.write("other.lvox", lvox.Voxels(STORED[::-1], grey={"level": 800}))
        lvox.write("part.lvox", lvox.Voxels(STORED[::-1] >= 800))

    def test_verbs_take_the_solid(self):
        solid = self.lamvox("segment --no-history grey.lvox").out
        self.assert_same(lvox.decode(solid).values, SOLID)
        for command, status, says in (
                ("support", 0, None), ("support --overhang 45", 0, None), ("bitmap", 0, None),
                ("bitmap --pixels grey", 0, "only the solid"), ("analyze --min-wall 3", 1, None),
                ("estimate --json", 0, None), ("convert --to binvox", 0, "only the solid"),
                ("convert --to vox", 0, "only the solid"), ("bitmap --shard 2/3", 0, None)):
            with self.subTest(command=command):
                self.assertEqual(
                    without_fingerprint(self.lamvox(command, lvox.encode(GREY), status, says)),
                    without_fingerprint(self.lamvox(command, solid, status)))

    def test_without_a_level_the_cure_is_named(self):
        for command in ("support", "bitmap -o out", "analyze", "estimate", "slice -o x.slc",
                        "convert -o x.vox", "convert -o x.binvox", "combine part.lvox"):
            with self.subTest(command=command):
                self.assert_refused(f"{command} bare.lvox", "'lamvox segment --above V'")

    def test_a_stream_that_is_cut_short_is_refused(self):
        self.assert_refused("bitmap -o out", "", lvox.encode(GREY)[:-9])

    def test_a_shard_of_a_source_that_skips_layers(self):
        self.lamvox("convert grey.lvox -o grey.nrrd")
        self.assertEqual(without_fingerprint(self.lamvox("bitmap --shard 2/3 grey.nrrd")),
                         without_fingerprint(self.pipe("segment grey.nrrd", "bitmap --shard 2/3")))

    def test_union(self):
        for command, says in (("grey.lvox part.lvox", None), ("part.lvox grey.lvox", None),
                              ("grey.lvox other.lvox", "no grey values")):
            united = self.voxels(f"combine {command}", says=says)
            self.assert_same(united.values > 0, SOLID | (STORED[::-1] >= 800))

    def test_intersection_at_unlike_levels_keeps_the_first_values(self):
        common = self.voxels("combine --op intersect grey.lvox other.lvox")
        self.assertEqual(common.grey, GREY.grey)
        self.assert_same(common.values, np.where(STORED[::-1] >= 800, STORED, 65535))

    def test_the_level_reaches_mix(self):
        mixed = self.pipe("convert grey.lvox --to nrrd", "resample", "mix --material a:v")
        self.assert_same(lvox.decode(mixed.out).values, SOLID)


if __name__ == "__main__":
    unittest.main()
