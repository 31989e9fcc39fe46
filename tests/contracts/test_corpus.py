"""Real parts, against figures from other programs. These need LAMVOX_CORPUS."""

import csv
import re
import unittest

import numpy as np

import harness


class Corpus(harness.TestCase):
    def parts(self, pattern):
        """Return each mesh that matches, with its row of expected.tsv."""
        folder = self.corpus("mesh")
        with open(folder / "expected.tsv", encoding="utf-8", newline="") as file:
            rows = {folder / row["file"]: row
                    for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)}
        paths = sorted(folder.glob(pattern))
        self.assertTrue(paths)
        return [(path, rows[path]) for path in paths]

    def test_info_gives_the_figures_of_every_stl(self):
        for path, row in self.parts("*/*.stl"):
            with self.subTest(path.name):
                info = self.json(["info", path])
                shells = re.search(r"shells=(\d+)", row["note"])[1]
                self.assertEqual([info["triangles"], info["shells"], info["closed"]],
                                 [int(row["triangles"]), int(shells), row["closed"] == "yes"])
                self.assert_close(np.subtract(info["max"], info["min"]),
                                  [float(row[f"size_{axis}_mm"]) for axis in "xyz"], 1e-5)
                as_stored = re.search(r"as stored: ([-+.e\d]+)", row["note"])
                if row["volume_mm3"] != "-":
                    volume = float(as_stored[1] if as_stored else row["volume_mm3"])
                    self.assert_close(info["volume"], volume, 1e-5)

    def test_clean_parts_keep_their_volume_to_one_percent(self):
        for path, row in self.parts("clean/*.stl"):
            with self.subTest(path.name):
                text = self.pipe(["voxelize --resolution 1000", path], "info --json").out
                info = harness.strict_json(text)
                self.assertEqual(max(info["size"]), 1000)
                self.assert_close(info["volume"], float(row["volume_mm3"]), 0.01)

    def test_open_parts_are_never_voxelized_in_silence(self):
        for path, row in self.parts("*/*.stl"):
            if row["closed"] == "no" or "misoriented" in row["note"]:
                with self.subTest(path.name):
                    self.voxels(["voxelize --resolution 40", path], says="warning: .*" + path.name)


if __name__ == "__main__":
    unittest.main()
