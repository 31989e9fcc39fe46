"""A tar of pictures is read as the folder that it would unpack to."""

import gzip
import io
import os
import shutil
import tarfile
import unittest
from pathlib import Path

import numpy as np

import harness
import lvox


def packed(folder, name, form=tarfile.PAX_FORMAT):
    """Return Python's tar of a folder, under another name."""
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w", format=form) as tar:
        tar.add(folder, name)
    return data.getvalue()


class Tar(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.values = np.random.default_rng(5).integers(0, 3, (4, 150, 170))
        self.values[3] = self.values[1]
        lvox.write("part.lvox", lvox.Voxels(self.values, pitch=(0.1, 0.2, 0.3)))
        self.lamvox("bitmap part.lvox -o job")

    def assert_read(self, data):
        """The tar gives the part from a file and from a pipe, plain and through gzip."""
        for content in (data, gzip.compress(data, 1)):
            Path("in").write_bytes(content)
            for voxels in (self.voxels("convert in"), self.voxels("convert -j3", content)):
                self.assert_same(voxels.values, self.values)
                self.assertEqual(voxels.pitch, (0.1, 0.2, 0.3))

    def test_our_own(self):
        for options in ("", "--to bmp --pixels rgba", "--split --to tiff", "--prefix " + "é" * 70):
            self.assert_read(self.lamvox(f"bitmap part.lvox {options}").out)

    def test_other_verbs(self):
        tar = self.lamvox("bitmap part.lvox").out
        for verb in ("support", "bitmap", "slice --layer 0.3", "mix --material a:x", "surface -q"):
            self.assertEqual(self.lamvox(verb, tar).out, self.lamvox(f"{verb} job").out, verb)
        self.assertTrue(self.json("check", tar)["ok"])

    def test_those_of_python(self):
        for form in (tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT):
            for name in (".", "job", "./Prüfung/" + "deep/" * 25):
                self.assert_read(packed("job", name, form))

    def test_those_of_gnu_tar_with_links(self):
        for link in (lambda: os.link("job/slice_0001.png", "job/slice_0003.png"),
                     lambda: os.symlink("../job/slice_0001.png", "job/slice_0003.png")):
            os.remove("job/slice_0003.png")
            link()
            for form in ("gnu", "posix", "ustar", "v7"):
                self.outside("tar", "-cf", "job.tar", f"--format={form}", "job")
                self.assert_read(Path("job.tar").read_bytes())

    def test_a_later_file_replaces_an_earlier_one(self):
        shutil.copytree("job", "old")
        shutil.copy("job/slice_0000.png", "old/slice_0002.png")
        self.assert_read(packed("old", "a") + packed("job", "./a"))

    def test_damage(self):
        tar = self.lamvox("bitmap part.lvox").out
        with tarfile.open(fileobj=io.BytesIO(tar)) as listing:
            third = listing.getmembers()[2].offset
        for size in (85, 107, 108, 134, 184, 300, 484, 511, 512):
            self.assert_refused("info", "cut short", tar[:size])
        for size in (third - 1, third, third + 100, len(tar) - 1024):
            self.assert_refused("info", "cut short", tar[:size])
        self.assert_refused("info", f"bad header at byte {third}",
                            tar[:third] + b"x" + tar[third + 1:])
        self.assert_refused("info", "a tar with no numbered", packed("part.lvox", "part.lvox"))


if __name__ == "__main__":
    unittest.main()
