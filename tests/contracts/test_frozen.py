"""Files that an earlier version stored still open, with the same values."""

import os
import shutil
import unittest
from pathlib import Path

import numpy as np

import harness
import lvox
import stacks

FROZEN = harness.ROOT / "tests/frozen"
PITCH, ORIGIN = (0.1, 0.2, 0.05), (-1.5, 2, 0.25)
MATERIALS = [lvox.Material("rigid blue", "#005a9e"), lvox.Material("gel", "#f2a33c", "support"),
             lvox.Material("Prüfmarke", "#e02020", "mark")]
# In both, the second row of each layer is stored raw, and the first as runs.
VALUES = [[[1, 1, 1, 1, 2, 2, 2, 2], [0, 1, 2, 3, 0, 1, 2, 3]],
          [[0, 0, 0, 0, 0, 1, 1, 1], [3, 0, 1, 0, 1, 0, 1, 0]]]
GREY = [[[7, 7, 7, 7, 40000, 40000], [0, 1, 255, 256, 65534, 65535]]]


class Version1(harness.TestCase):
    def test_materials(self):
        voxels = self.voxels(["voxelize --no-history", FROZEN / "materials-1.lvox"])
        self.assert_same(voxels.values, VALUES)
        self.assertEqual((voxels.pitch, voxels.origin, voxels.materials),
                         (PITCH, ORIGIN, MATERIALS))
        self.assertEqual(voxels.history, ["lamvox voxelize --printer frozen"])
        self.assertEqual((voxels.keys["printer.grid.dpi-y"], voxels.keys["lot"]), ("127", "A 7"))

    def test_grey(self):
        self.assert_same(self.voxels(["voxelize", FROZEN / "grey-1.lvox"]).values, GREY)
        info, values = self.json(["info", FROZEN / "grey-1.lvox"]), np.array(GREY) * 0.5 - 1024
        self.assertEqual((info["range"], info["sum"]), ([-1024, 31743.5], values.sum()))
        self.assert_close(info["volume"], (values >= 300).sum() * np.prod(PITCH))

    def test_profile(self):
        keys = self.voxels(["voxelize --printer", FROZEN / "printer-1.xml"],
                           lvox.encode([[[1]]])).keys
        self.assertEqual(keys, {f"printer.{key}": value for key, value in {
            "name": "frozen", "title": "Every setting of version 1", "process": "jetting",
            "grid.dpi-x": "254", "grid.dpi-y": "127", "grid.layer": "0.05", "tray.x": "100",
            "tray.y": "80", "tray.z": "60", "stack.pixels": "palette", "stack.max-materials": "3",
            "stack.min-layers": "4", "stack.support": "drawn", "support.density": "1.25"}.items()})

    def test_a_stack_means_what_a_new_one_of_the_same_voxels_means(self):
        self.lamvox(["bitmap --with-marks -o new", FROZEN / "materials-1.lvox"], says="padded")
        for stack in map(stacks.Stack, (FROZEN / "stack-1", "new")):
            self.assert_same(stack.values(), np.pad(VALUES, [(0, 2), (0, 0), (0, 0)]))
            self.assertEqual((stack.size, stack.pitch, stack.origin, stack.materials),
                             ((8, 2, 2), PITCH, ORIGIN, MATERIALS))

    def test_the_layers_of_a_stack_are_known_by_its_manifest(self):
        os.mkdir("job")
        for path in (FROZEN / "stack-1").iterdir():
            shutil.copyfile(path, Path("job", path.name))
        self.lamvox("bitmap --force --prefix new -o job", lvox.encode([[[1]]]))
        self.assertCountEqual(os.listdir("job"), ["manifest.xml", "new0000.png"])


class Version2(harness.TestCase):
    def test_packed_voxels(self):
        values = self.voxels(["convert", FROZEN / "packed-2.lvox"]).values
        x = np.arange(40)
        self.assert_same(values, [[np.full(40, 1), (x + 1) % 3 + 1, (x + 2) % 3 + 1]] * 2)


if __name__ == "__main__":
    unittest.main()
