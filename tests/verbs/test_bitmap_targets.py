"""lamvox bitmap: split stacks, BMP, TIFF, archives and shares, as other programs read them."""

import io
import os
import struct
import tarfile
import unittest
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from PIL import Image
from PIL.TiffImagePlugin import BITSPERSAMPLE, PHOTOMETRIC_INTERPRETATION

import harness
import lvox

ENDINGS = {"png": "png", "bmp": "bmp", "tiff": "tif"}
JET = (25.4 / 600, 25.4 / 300)


def speckled(width, materials, layers=2):
    """Return layers with rows of noise, and rows of long runs."""
    values = np.random.default_rng(width).integers(0, materials + 1, (layers, 5, width))
    values[:, 1:3] = np.sort(values[:, 1:3])
    values[0, 0, 0] = materials
    return values


def shown(pattern, mode="L"):
    """Return pictures as a viewer shows them, indexed [z, y, x]."""
    def load(path):
        with Image.open(path) as image:
            return np.asarray(image.convert(mode))[::-1]
    return np.stack([load(path) for path in sorted(Path().glob(pattern))])


def unzipped(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def untarred(data):
    with tarfile.open(fileobj=io.BytesIO(data), mode="r|", encoding="utf-8") as archive:
        return {each.name: archive.extractfile(each).read() for each in archive}


class Case(harness.TestCase):
    def bitmap(self, voxels, options="", **checks):
        """Write a job over the one before, in the folder "out"."""
        self.lamvox(f"bitmap --force -o out {options}", lvox.encode(voxels), **checks)


class Formats(Case):
    def test_grey_of_every_depth_and_width(self):
        for to, ending in ENDINGS.items():
            for bits, width in [(b, w) for b in (1, 2, 4, 8) for w in (1, 7, 8, 33, 259, 4099)]:
                with self.subTest(to=to, bits=bits, width=width):
                    top, count = 2**bits - 1, min(2**bits - 1, 3)
                    drops = [top, 1, 2][:count]
                    values = speckled(width, count)
                    flip = width % 3 == 1
                    self.bitmap(values, f"--to {to} --bits {bits} {'--flip xy' * flip} "
                                        f"--drops {','.join(map(str, drops))}")
                    grey = np.array([0, *drops])[values] * (255 // top)
                    grey = grey[:, ::-1, ::-1] if flip else grey
                    self.assert_same(shown(f"out/*.{ending}"), 255 - grey if to == "tiff" else grey)

    def test_colours(self):
        values = speckled(37, 2)
        materials = [lvox.Material("a", "#102030"), lvox.Material("b", "#ffee01")]
        colours = np.array([[0, 0, 0], [16, 32, 48], [255, 238, 1]])
        for to in ("bmp", "tiff"):
            for pixels in ("palette", "rgba"):
                self.bitmap(lvox.Voxels(values, materials=materials),
                            f"--to {to} --pixels {pixels}")
                self.assert_same(shown("out/slice*", "RGB"), colours[values])
        self.assert_same(shown("out/slice*", "RGBA")[..., 3], 255 * (values > 0))

    def test_a_binder_head_fires_on_black_unless_inverted(self):
        values = speckled(21, 1)
        voxels = lvox.Voxels(values, (25.4 / 400, 25.4 / 400, 0.1))
        for options, bits in [("", 1), ("--bits 2", 2), ("--bits 4", 4)]:
            self.bitmap(voxels, f"--printer binder {options} --invert")
            self.assert_same(shown("out/*.tif"), 255 * values)
            self.bitmap(voxels, f"--printer binder {options}")
            self.assert_same(shown("out/*.tif"), 255 - 255 * values)
            with Image.open("out/slice_0000.tif") as image:
                self.assertEqual((image.tag_v2[BITSPERSAMPLE], image.info["dpi"]),
                                 ((bits,), (400, 400)))
                self.assertEqual(image.tag_v2[PHOTOMETRIC_INTERPRETATION], 0)

    def test_shallow_png_passes_pngcheck(self):
        self.bitmap(speckled(9, 3), "--bits 2")
        self.assert_same(shown("out/*.png"), np.array([0, 255, 170, 85])[speckled(9, 3)])
        self.assertIn("2-bit grayscale", self.outside("pngcheck", "out/slice_0001.png"))

    def test_a_stack_for_each_material(self):
        values = speckled(19, 2)
        for names, files in [(("hard", "so/ft é"), ("hard", "so-ft-é")), (("a", "A"), "12"),
                             (("a" * 200, "b"), "12")]:
            materials = [lvox.Material(*each) for each in zip(names, ("#102030", "#405060"))]
            for options in ("", "--pixels grey"):
                self.bitmap(lvox.Voxels(values, materials=materials), f"--split {options}")
                self.assertEqual(len(os.listdir("out")), 5)
                legend = ElementTree.parse("out/manifest.xml").findall("legend/material")
                for number, name in enumerate(files, 1):
                    self.assert_same(shown(f"out/slice_{name}_*"), 255 * (values == number))
                    self.assertEqual(legend[number - 1].get("prefix"), f"slice_{name}_")

    def test_the_connex_job(self):
        values = speckled(21, 2)
        self.bitmap(lvox.Voxels(values, (*JET, 0.03)), "--printer connex350")
        wide = np.pad(values, [(0, 0), (0, 0), (0, 11)])
        for number in (1, 2):
            self.assert_same(shown(f"out/Material{number}_000?.bmp"), 255 * (wide == number))
        self.assertEqual(Path("out/job.txt").read_text().splitlines(), [
            "[Build]", "Format version = 1;", "Layer thickness = 0.03;", "Number of slices = 2;",
            "[Materials]", "Material1 = Material1_xxxx.bmp", "Material2 = Material2_xxxx.bmp"])
        self.assertEqual(
            struct.unpack("<2s6I2H8I", Path("out/Material1_0000.bmp").read_bytes()[:62]),
            (b"BM", 82, 0, 62, 40, 32, 5, 1, 1, 0, 20, 23622, 11811, 2, 2, 0, 0xffffff))

    def test_a_real_connex_layer_is_made_again(self):
        real = [self.corpus(f"voxelprint/connex_bmp/Material{n}_0000.bmp") for n in (1, 2)]
        with Image.open(real[0]) as image:
            values = 2 - np.asarray(image.convert("L"))[None, ::-1] // 255
        self.bitmap(lvox.Voxels(values, (*JET, 0.03)), "--printer connex350")
        for path in real:
            self.assertEqual(Path("out", path.name).read_bytes()[62:], path.read_bytes()[62:])

    def test_every_manifest_meets_the_schema(self):
        for options in ("--to bmp", "--to tiff --bits 2", "--split --shard 2/2"):
            self.bitmap(speckled(3, 2), options)
            self.outside("xmllint", "--noout", "--schema", harness.ROOT / "formats/manifest.xsd",
                         "out/manifest.xml")

    def test_force_removes_a_job_of_another_kind_and_nothing_else(self):
        self.bitmap(speckled(3, 2), "--to bmp")
        Path("out/Material1_0002.bmp").write_text("mine")
        self.bitmap(speckled(3, 2), "--to tiff --split --layers 1:2")
        self.bitmap(speckled(3, 2, 1))
        self.assertEqual(sorted(os.listdir("out")),
                         ["Material1_0002.bmp", "manifest.xml", "slice_0000.png"])


class Archives(Case):
    def test_archives_hold_what_the_folder_does_for_any_threads(self):
        voxels = lvox.Voxels(speckled(70, 2, 150))
        stream = lvox.encode(voxels)
        for options in ("", "--to bmp", "--to tiff --bits 4", f"--prefix {'é' * 90}"):
            with self.subTest(options):
                self.bitmap(voxels, options)
                files = harness.snapshot("out")
                made = set()
                for jobs in (1, 5):
                    for name in ("a.ZIP", "a.tar"):
                        self.lamvox(f"bitmap -j {jobs} -o {name} {options}", stream)
                    made.add((Path("a.ZIP").read_bytes(), Path("a.tar").read_bytes()))
                self.assertEqual(len(made), 1)
                piped = self.lamvox(f"bitmap {options}", stream).out
                self.assertEqual(piped, Path("a.tar").read_bytes())
                for archive in (unzipped("a.ZIP"), untarred(piped)):
                    self.assertEqual(archive, files)
                    self.assertEqual(list(archive)[-1], "manifest.xml")
                self.assertEqual(len(self.outside("tar", "tf", "a.tar").splitlines()), len(files))

    def test_gcvf(self):
        values = speckled(11, 3, 12)
        materials = [lvox.Material("Vero<&>", "#005a9e"), lvox.Material("b", "#a62162"),
                     lvox.Material("support", "#010203", "support")]
        stream = lvox.encode(lvox.Voxels(values, (*JET, 0.027), materials=materials))
        self.lamvox("bitmap --printer j750 -q -j 1 -o a.gcvf", stream)
        self.assertEqual(self.lamvox("bitmap --printer j750 -q -j 3 --to gcvf", stream).out,
                         Path("a.gcvf").read_bytes())
        files = unzipped("a.gcvf")
        self.assertEqual(list(files), [*(f"layer_{z}.png" for z in range(30)), "ConfigFile.xml"])
        colours = np.array([[0, 0, 0, 255], [0, 90, 158, 255], [166, 33, 98, 255], [0, 0, 0, 255]])
        for z, layer in enumerate(np.pad(values, [(0, 18), (0, 0), (0, 0)])):
            with Image.open(io.BytesIO(files[f"layer_{z}.png"])) as image:
                self.assert_same(image, colours[layer[::-1]])
        config = ElementTree.fromstring(files["ConfigFile.xml"])
        self.assertEqual([(each.tag, each.text) for each in config.iter() if not len(each)], [
            ("Version", "2"), ("XDpi", "600"), ("YDpi", "300"),
            ("SliceThicknessNanoMeter", "27000"), ("SliceWidth", "11"), ("SliceHeight", "5"),
            ("StartIndex", "0"), ("NumberOfSlices", "30"), ("BitDepth", "4"),
            ("MaxNumberOfColors", "6"), ("DataSemantics", "Materials"),
            ("CreationMode", "MODEL_ONLY"), ("ImageFilePrefix", "layer_"),
            ("BackGroundMaterialRGBA", "0 0 0 255"),
            ("Name", "Vero<&>"), ("RGBA", "0 90 158 255"), ("VoxelCount", f"{(values == 1).sum()}"),
            ("Name", "b"), ("RGBA", "166 33 98 255"), ("VoxelCount", f"{(values == 2).sum()}")])

    def test_a_cut_input_leaves_no_archive(self):
        stream = lvox.encode(speckled(70, 2, 150))[:-40]
        Path("old.zip").write_text("kept")
        for name in ("old.zip", "a.tar", "a.gcvf"):
            self.assert_refused(f"bitmap -o {name}", "standard input", stream)
        self.assertNotIn(b"manifest", self.lamvox("bitmap", stream, status=2, says="").out)


class Shares(Case):
    def pictures(self, options):
        stream = lvox.encode(lvox.Voxels(speckled(9, 2, 23), (*JET, 0.027)))
        files = untarred(self.lamvox(f"bitmap -q --printer j750 {options}", stream).out)
        return list(files.items())[:-1]

    def test_shares_add_up_to_the_whole_job(self):
        whole = self.pictures("")
        shares = [self.pictures(f"--shard {index}/7") for index in range(1, 8)]
        self.assertEqual(sum(shares, []), whole)
        self.assertEqual({len(each) for each in shares}, {4, 5})
        self.assertEqual(self.pictures("--layers 20:99"), whole[20:])
        self.assertEqual(self.pictures("--layers 2:8 --shard 2/2"), whole[5:8])

    def test_a_share_of_voxels_keeps_its_numbers(self):
        values = speckled(9, 2, 3)
        self.bitmap(lvox.Voxels(values, first_layer=4, total_layers=9), "--pixels palette")
        self.assertEqual(sorted(os.listdir("out")),
                         ["manifest.xml", *(f"slice_000{z}.png" for z in (4, 5, 6))])
        self.assert_same(shown("out/*.png", "P"), values)


class Refusals(Case):
    def test_nothing_is_written_to_any_target(self):
        stream = lvox.encode(lvox.Voxels(speckled(9, 7), (*JET, 0.03)))
        for options, why in [
                ("--printer connex350", "7 materials.*at most 2"), ("--to gcvf", "GCVF.*at most 6"),
                ("--bits 2", "hold only 3.*--split"), ("--bits 2 --pixels rgba", "grey"),
                ("--drops 1,2", "2 sizes for 7"), ("--bits 2 --drops 4", "from 1 to 3"),
                ("--drops 1.5", "whole"), ("--to gcvf --split", "one stack"),
                ("--to gcvf --shard 1/2", "whole job"), ("--layers 2:3", "no layer 2"),
                ("--layers 1:1", "A below B"), ("--shard 0/2", "from 1 to N"),
                ("--shard 1/3", "2 layers cannot make 3")]:
            for target in ("out", "a.zip", "-"):
                with self.subTest(options=options, target=target):
                    result = self.assert_refused(f"bitmap -o {target} {options}", why, stream)
                    self.assertEqual(result.out, b"")
        self.assert_refused("bitmap --to bmp -o a.gcvf", "only PNG", stream)
        self.assert_refused("bitmap --to bmp -o out", "10000", lvox.encode(np.ones((10001, 1, 1))))


if __name__ == "__main__":
    unittest.main()
