"""Stacks of pictures as input, their check, and SVX."""

import io
import shutil
import subprocess
import unittest
import zipfile
from pathlib import Path

import numpy as np
from PIL import Image

import lvox
from harness import TestCase, snapshot

COLORS = np.array([(0, 0, 0, 0), (0, 90, 158, 255), (166, 33, 98, 255), (200, 189, 3, 255)], "u1")


def noise(top, layers=12):
    """Return values up to `top` with no symmetry, by z, y and x."""
    return np.random.default_rng(9).integers(0, top + 1, (layers, 7, 19))


def save(folder, pixels, ending="png", mode=None, **options):
    """Write a stack as seen from above, numbered from 1 with no padding."""
    Path(folder).mkdir()
    for number, layer in enumerate(pixels, 1):
        picture = Image.fromarray(layer[::-1].copy())
        picture = picture.convert(mode, palette=Image.ADAPTIVE) if mode else picture
        picture.save(f"{folder}/s{number}.{ending}", **options)


class Stacks(TestCase):
    def test_our_own_stacks_read_back(self):
        part = lvox.Voxels(noise(3), pitch=(0.1, 0.2, 0.03), origin=(1, -2, 3))
        lvox.write("part.lvox", part)
        ways = [f"--to {to} --pixels {pixels}" for to in ("png", "bmp", "tiff")
                for pixels in ("rgba", "palette", "grey", "grey --bits 2", "grey --bits 4",
                               "mono --split", "mono --split --invert", "grey --split")]
        for i, way in enumerate(ways + ["--flip x", "--flip y", "--pixels rgba --split"]):
            with self.subTest(way):
                name = f"{i}.zip" if i % 2 else str(i)
                self.lamvox(f"bitmap part.lvox {way} -o {name}", says="")
                back = self.voxels(f"convert {name}")
                self.assert_same(back.values, part.values)
                self.assertEqual((back.pitch, back.origin, back.materials),
                                 (part.pitch, part.origin, part.materials))

    def test_jobs_with_no_manifest(self):
        part = lvox.Voxels(noise(2, 30), pitch=(25.4 / 600, 25.4 / 300, 0.027))
        lvox.write("part.lvox", part)
        self.lamvox("bitmap part.lvox --to gcvf -o part.gcvf", says="")
        self.lamvox("bitmap part.lvox --to bmp -o connex", says="")
        Path("connex/manifest.xml").unlink()
        for name in ("part.gcvf", "connex"):
            back = self.voxels(f"convert {name}")
            self.assert_same(back.values, part.values)
            self.assert_close(back.pitch, part.pitch)

    def test_pictures_of_another_program(self):
        values = noise(3)
        colors, grey, deep = COLORS[values], noise(255).astype("u1"), noise(65535).astype("u2")
        cases = [(colors, values, ending, None) for ending in ("png", "tif")]
        cases += [(deep, deep, ending, None) for ending in ("png", "tif")]
        for ending in ("PNG", "bmp", "tiff"):
            cases += [(colors[..., :3], values, ending, mode) for mode in (None, "P")]
            cases += [(grey, grey, ending, None), (values > 1, values > 1, ending, None)]
        for i, (pixels, expected, ending, mode) in enumerate(cases):
            with self.subTest(i=i, ending=ending, mode=mode):
                save(str(i), pixels, ending, mode)
                back = self.voxels(f"convert {i} --voxel 1,2,3")
                self.assert_same(back.values, expected.astype(back.values.dtype))
                self.assertEqual(tuple(back.pitch), (1, 2, 3))
        self.lamvox("info 0", says="states no pitch")

    def test_dithered_layers_read_back(self):
        values = np.random.default_rng(3).integers(1, 4, (3, 9, 700))
        values[:, :, :90] = values[:, 4, 300:] = 0
        values[:, :, 400:600] = 2
        lvox.write("part.lvox", lvox.Voxels(values))
        for i, way in enumerate(("", "--flip x", "--flip xy --pixels palette", "--to bmp")):
            with self.subTest(way):
                self.lamvox(f"bitmap part.lvox {way} -o {i}")
                self.assert_same(self.voxels(f"convert {i}").values, values)
                self.lamvox(f"bitmap {i} -o again{i}")
                self.assert_same(self.voxels(f"convert again{i}").values, values)

    def saved_again(self, save_again):
        """Check that seeded stacks read the same once another program has saved their images."""
        rng = np.random.default_rng(4)
        for i, pixels in enumerate(("rgba", "palette", "grey", "mono") * 3):
            blocks = rng.integers(0, 2 if pixels == "mono" else 4, (2, 6, rng.integers(4, 40)))
            values = blocks.repeat(3, 1).repeat(rng.integers(1, 90, blocks.shape[2]), 2)
            with self.subTest(i=i, pixels=pixels):
                lvox.write(f"{i}.lvox", lvox.Voxels(values))
                self.lamvox(f"bitmap {i}.lvox --pixels {pixels} -o {i}")
                for path in Path(str(i)).glob("*.png"):
                    before = path.read_bytes()
                    save_again(path)
                    self.assertNotEqual(path.read_bytes(), before)
                self.assert_same(self.voxels(f"convert {i}").values, values)

    def test_images_saved_again_by_pillow(self):
        self.saved_again(lambda path: Image.open(io.BytesIO(path.read_bytes())).save(path))

    @unittest.skipUnless(shutil.which("convert"), "ImageMagick is not installed")
    def test_images_saved_again_by_imagemagick(self):
        self.saved_again(lambda path: subprocess.run(["convert", path, path], check=True))

    def test_only_the_layers_wanted_are_decoded(self):
        values = noise(3)
        lvox.write("part.lvox", lvox.Voxels(values))
        self.lamvox("bitmap part.lvox -o s")
        Path("s/slice_0009.png").write_bytes(b"no image")
        for name in ("s", shutil.make_archive("s", "zip", "s"),
                     shutil.make_archive("s", "tar", "s")):
            with self.subTest(name):
                self.assert_same(self.voxels(f"voxelize {name} --layers 2:5").values, values[2:5])
                self.lamvox(f"bitmap {name} --layers 2:5 --force -o some")
                for ending in ("png", "svg"):
                    self.lamvox(f"view {name} --index 3 --size 64x64 --force -o a.{ending}")
                    self.lamvox(f"view part.lvox --index 3 --size 64x64 --force -o b.{ending}")
                    self.assertEqual(*(Path(f"{n}.{ending}").read_bytes().split(b"</title>")[-1]
                                       for n in "ab"))
                self.lamvox(f"view {name} --index 9 -o c.png", status=2, says="slice_0009.png")

    def test_shards_of_a_stack_join_unless_an_image_has_changed(self):
        lvox.write("part.lvox", lvox.Voxels(noise(3)))
        self.lamvox("bitmap part.lvox -o s")
        self.lamvox("bitmap s -o whole")
        self.lamvox("bitmap s --shard 1/2 -o out")
        shutil.copytree("out", "stale")
        self.lamvox(f"bitmap {shutil.make_archive('s', 'zip', 's')} --shard 2/2 -o out")
        self.assertEqual(snapshot("out"), snapshot("whole"))
        shutil.copy("s/slice_0001.png", "s/slice_0000.png")
        self.lamvox("bitmap s --shard 2/2 -o stale", status=2, says="fingerprint")

    def test_a_picture_cut_short_is_refused(self):
        for ending in ("png", "bmp", "tif"):
            save(ending, COLORS[noise(3, 2)], ending)
            path = Path(f"{ending}/s2.{ending}")
            whole = path.read_bytes()
            for size in range(0, len(whole), 53):
                path.write_bytes(whole[:size])
                self.assert_refused(f"convert {ending} --voxel 1 -o out.lvox", path.name)

    def findings(self, folder):
        report = self.json(f"check --printer j750 {folder}", status=1)
        return {each["kind"]: each for each in report["findings"]}

    def test_check(self):
        pixels = COLORS[noise(3, 32)]
        save("good", pixels)
        self.lamvox("check --printer j750 good")
        save("few", pixels[:29])
        self.assertEqual(list(self.findings("few")), ["too_few_layers"])
        for i in range(4):
            pixels[20, 4, 5 + i] = (9, 9, i, 255)
        pixels[25, 0, :6] = [(9, 9, i, 255) for i in (0, 0, 2, 2, 3, 3)]
        save("bad", pixels)
        Path("bad/s7.png").unlink()
        self.assert_refused("info bad --printer j750", "number 7 of 's' is missing")
        Image.new("RGBA", (19, 8)).save("bad/s1.png")
        Image.fromarray(COLORS[noise(3)[0] | 1]).convert("RGB").save("bad/s9.png")
        found = self.findings("bad")
        self.assertEqual({kind: each["count"] for kind, each in found.items()},
                         dict(missing_layer=1, layer_size=1, pixel_type=1, too_many_colors=7))
        self.assertIn("#090901ff in s21.png, column 6, row 2", found["too_many_colors"]["message"])
        self.assert_close(found["too_many_colors"]["at"],
                          (6.5 * 25.4 / 600, 4.5 * 25.4 / 300, 20.5 * 0.027))

    def test_our_own_stacks_pass_the_check(self):
        lvox.write("part.lvox", lvox.Voxels(noise(1), pitch=(25.4 / 600, 25.4 / 300, 0.027)))
        self.lamvox("bitmap part.lvox --printer j750 -o out", says="padded")
        self.lamvox("check out")
        Image.new("RGBA", (19, 7), (1, 2, 3, 255)).save("out/slice_0003.png")
        self.assertEqual(self.findings("out")["stray_color"]["count"], 19 * 7)
        self.assert_refused("info out", "slice_0003.png.*#010203ff.*not in the legend")

    def test_corpus(self):
        def counts(name, **options):
            return [each["voxels"] for each in self.json(name, **options)["materials"]]

        folder = self.corpus("voxelprint")
        self.assertEqual(counts(["info", folder / "connex_bmp"], says="states 11 layers"),
                         [238189, 163219])
        self.assertEqual(self.findings(folder / "j750_wheel")["missing_layer"]["count"], 97)
        Path("one").mkdir()
        for number, pixels in (("00", [73460, 89696, 105130, 124300]),
                               ("50", [72002, 90276, 106152, 124156]),
                               ("99", [72680, 89584, 105738, 124584])):
            shutil.copyfile(folder / f"j750_wheel/layer_{number}.png", "one/layer_0.png")
            self.assertEqual(counts("info one --printer j750"), pixels)
        masks = self.voxels(["convert", folder / "UVtools_demo_file.sl1s"])
        self.assertEqual([(masks.values[z] > 127).sum() for z in (0, 9)], [474311, 556074])
        self.assert_close(masks.pitch, (0.05, 0.05, 0.1))


class Svx(TestCase):
    def test_round_trip(self):
        for part in (lvox.Voxels(noise(1)), lvox.Voxels(noise(3), (0.3,) * 3, (1, -2, 3)),
                     lvox.Voxels(noise(255), grey={"level": 127.5})):
            data = self.lamvox("convert --to svx", lvox.encode(part)).out
            back = self.voxels("convert", data)
            self.assert_same(back.values, part.values)
            self.assert_close([*back.pitch, *back.origin], [*part.pitch, *part.origin])
            self.assertEqual(back.materials, part.materials)
            picture = Image.open(zipfile.ZipFile(io.BytesIO(data)).open("density/slice0002.png"))
            self.assert_same(np.array(picture) > 0, part.values[:, 2] > 0)

    def test_slices_along_each_axis(self):
        values = (noise(2) * 100).astype("u1")
        for axis, order in dict(X=(2, 0, 1), Y=(1, 0, 2), Z=(0, 1, 2)).items():
            with zipfile.ZipFile("part.svx", "w") as archive:
                archive.writestr("manifest.xml", f"""<grid gridSizeX="19" gridSizeY="7"
                    gridSizeZ="12" voxelSize="1e-3" slicesOrientation="{axis}"><channels>
                    <channel type="DENSITY" slices="d/%d.png"/></channels></grid>""")
                for number, pixels in enumerate(values.transpose(order)):
                    with archive.open(f"d/{number}.png", "w") as entry:
                        Image.fromarray(pixels.copy()).save(entry, "png")
            self.assert_same(self.voxels("convert part.svx").values, values)

    def test_only_cubes(self):
        lvox.write("part.lvox", lvox.Voxels(noise(1), pitch=(1, 2, 1)))
        self.assert_refused("convert part.lvox -o part.svx", "only cubes.*--voxel 1")

    def test_corpus(self):
        ball = self.voxels(["convert", self.corpus("svx/sphere.svx")])
        self.assertEqual((ball.size, ball.values.sum(), (ball.values > 127).sum()),
                         ((102,) * 3, 133537216, 523984))
        self.assert_close([*ball.pitch, *ball.origin], [0.1] * 3 + [-5.1] * 3)


if __name__ == "__main__":
    unittest.main()
