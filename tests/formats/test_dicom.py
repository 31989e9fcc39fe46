"""DICOM files, folders and zips as grey voxels."""

import gzip
import itertools
import random
import shutil
import sys
import unittest
from pathlib import Path

import numpy as np

import harness
import lvox
import scans

PHANTOM = harness.ROOT / "samples/phantom.dcm"
NOISE = np.random.default_rng(1).integers(-1000, 3000, (35, 6, 37)).astype("<i2")
PITCH, FIRST = np.array([0.5, 0.75, 2]), np.array([-10.25, 30, -7])
SLICE = NOISE[0]


def ramp(x, y, z):
    """A field that linear resampling keeps."""
    return 5000 + 31 * x - 47 * y + 59 * z


def up(*heights):
    return [(0, 0, z) for z in heights]


def acquire(axes=(0, 1, 2), signs=(1, 1, 1), **more):
    """Scan NOISE with rows, columns and slices that run along these axes, in these senses."""
    def field(*point):
        x, y, z = (np.rint((point[i] - FIRST[i]) / PITCH[i]).astype(int) for i in range(3))
        return NOISE[z, y, x]

    size = np.array(NOISE.shape[::-1])
    along, down, on = (sign * np.eye(3)[axis] for axis, sign in zip(axes, signs))
    start = FIRST + (along + down + on < 0) * (size - 1) * PITCH
    return scans.scan(field, [start + k * on * PITCH for k in range(size[axes[2]])],
                      (size[axes[1]], size[axes[0]]), along, down,
                      (PITCH[axes[1]], PITCH[axes[0]]), **more)


def values(voxels):
    return voxels.grey.get("offset", 0) + voxels.grey.get("scale", 1) * voxels.values.astype(float)


class Case(harness.TestCase):
    def read(self, source, *options, **checks):
        """Return the voxels of a file's bytes, or of a path."""
        if isinstance(source, bytes):
            return self.voxels(["convert", *options], source, **checks)
        return self.voxels(["convert", source, *options], **checks)

    def assert_noise(self, voxels):
        self.assert_same(values(voxels), NOISE)
        self.assert_close(voxels.pitch, PITCH)
        self.assert_close(voxels.origin, FIRST - PITCH / 2)

    def assert_pixels(self, data_set, expected, syntax=scans.EXPLICIT, **checks):
        self.assert_same(values(self.read(scans.encode(data_set, syntax), **checks)), expected)


class Encodings(Case):
    def test_each_syntax_passes_over_sequences_and_icons(self):
        decoy = scans.image(NOISE[1, :2, :2], position=(9, 9, 9), slope=7)
        data_set = scans.image(SLICE, private=[{"private": [decoy, {}]}], unknown=[decoy],
                               icon=[decoy], spacing=(0.25, 2), thickness=3)
        for syntax, marks in itertools.product(scans.SYNTAXES, (False, True)):
            for preamble in (True, False)[:1 if syntax in (scans.DEFLATED, scans.RLE) else 2]:
                with self.subTest(syntax=syntax, marks=marks, preamble=preamble):
                    voxels = self.read(scans.encode(data_set, syntax, preamble, marks))
                    self.assert_same(values(voxels), [SLICE])
                    self.assert_close(voxels.pitch, (2, 0.25, 3))
                    self.assert_close(voxels.origin, (-1, -0.125, -1.5))

    def test_each_type_of_pixel_from_end_to_end_of_its_range(self):
        steps = np.random.default_rng(2).integers(0, 256, (3, 5, 7))
        steps[0, 0, :2], steps[1] = (0, 255), 9
        for kind, syntax in itertools.product(("u1", "i1", "u2", "i2", "u4", "i4"), scans.SYNTAXES):
            with self.subTest(kind=kind, syntax=syntax):
                ends = np.iinfo(kind)
                frames = ends.min + steps * ((ends.max - ends.min) // 255)
                data_set = scans.image(frames.astype(kind), offsets=(0, 1, 2))
                if ends.bits == 32 and syntax == scans.BIG:
                    self.assert_refused("info", "writers disagree", scans.encode(data_set, syntax))
                else:
                    self.assert_pixels(data_set, frames, syntax)

    def test_bits_that_are_not_stored_are_dropped(self):
        for signed, high_bit in itertools.product((0, 1), (11, 13, 15)):
            wanted = SLICE.astype(int) + (-1000 if signed else 1000)
            shift = high_bit - 11
            words = (wanted & 0xfff) << shift | 0xffff & ~(0xfff << shift)
            self.assert_pixels(scans.image(words.astype("<u2"), stored=12, high_bit=high_bit,
                                           signed=signed), [wanted])

    def test_padding_becomes_the_least_value(self):
        padded = np.where(SLICE > 2000, -2000, SLICE).astype("<i2")
        self.assert_pixels(scans.image(padded, padding=-2000, intercept=-24),
                           [np.where(SLICE > 2000, SLICE.min(), SLICE) - 24])
        self.assert_pixels(scans.image(SLICE, padding=3000, padding_limit=2001),
                           [np.where(SLICE > 2000, SLICE.min(), SLICE)])
        self.assert_pixels(scans.image(SLICE * 0 + 5, padding=5), [SLICE * 0 + 5])

    def test_each_slice_has_its_own_rescale(self):
        for rescales, error in [([(2, -1024), (0.5, 3), (-1, 0.25)], 0),
                                ([(0.1, -3.3), (0.3, 0), (0.2, 7)], 1e-9),
                                ([(1.234567, 0), (0.0731, 5), (9.87001, 0)], 0.31)]:
            slices = [scans.image(NOISE[k], position=(0, 0, k), slope=slope, intercept=intercept)
                      for k, (slope, intercept) in enumerate(rescales)]
            wanted = [NOISE[k] * float(a) + b for k, (a, b) in enumerate(rescales)]
            for source in scans.save(f"ct{error}", slices), scans.encode(scans.enhanced(slices)):
                self.assert_close(values(self.read(source)), wanted, 0, error)

    def test_monochrome1_keeps_its_values(self):
        self.assert_pixels(scans.image(SLICE, photometric="MONOCHROME1"), [SLICE], says="as white")

    def test_gzip_a_decimal_comma_and_a_wrong_syntax(self):
        data = scans.encode(scans.image(SLICE, spacing=" 0,5\\+2.5E-1"), scans.IMPLICIT)
        data = data.replace(b"\x12\0" + scans.IMPLICIT.encode(),
                            b"\x14\0" + scans.EXPLICIT.encode())
        facts = self.json("info", gzip.compress(data))
        self.assertEqual([facts[key] for key in ("format", "size", "pitch", "range", "sum")],
                         ["dicom", [37, 6, 1], [0.25, 0.5, 1], [SLICE.min(), SLICE.max()],
                          SLICE.sum()])


class Geometry(Case):
    def test_all_48_acquisitions_shuffled_give_the_same_stream(self):
        streams = set()
        for axes in itertools.permutations(range(3)):
            for signs in itertools.product((1, -1), repeat=3):
                slices = acquire(axes, signs)
                random.Random(3).shuffle(slices)
                folder = scans.save(f"ct{axes}{signs}", slices)
                streams.add(self.lamvox(["convert", folder, "-j", 2 + signs[0]]).out)
        self.assertEqual(len(streams), 1)
        self.assert_noise(lvox.decode(streams.pop()))

    def test_enhanced_frames_in_any_order(self):
        slices = acquire((1, 2, 0), (1, -1, 1))
        random.Random(4).shuffle(slices)
        for number, syntax in enumerate(scans.SYNTAXES):
            self.assert_noise(self.read(scans.encode(scans.enhanced(slices), syntax,
                                                     marks=number % 2 == 0)))
        self.assert_noise(self.read(scans.save("ct", map(scans.enhanced,
                                                         (slices[:9], slices[9:])))))

    def test_dose_offsets_from_zero_or_from_the_position(self):
        for offsets in (0, -2, -4), (10, 8, 6):
            voxels = self.read(scans.encode(scans.image(NOISE[:3], position=(0, 0, 10),
                                                        offsets=offsets)))
            self.assert_same(values(voxels), NOISE[2::-1])
            self.assertEqual((voxels.pitch[2], voxels.origin[2]), (2, 5))

    def test_rounded_positions_are_not_resampled(self):
        slices = [scans.image(NOISE[k], position=(0, 0, round(0.625 * k, 2))) for k in range(9)]
        self.assert_same(values(self.read(scans.save("ct", slices))), NOISE[:9])

    def test_without_positions_the_numbers_give_the_order(self):
        slices = [scans.image(NOISE[k], position=None, instance=k, between=3) for k in (2, 10, 1)]
        voxels = self.read(scans.save("ct", slices), says="no positions.*mirrored")
        self.assert_same(values(voxels), NOISE[[1, 2, 10]])
        self.assertEqual(voxels.pitch[2], 3)
        self.assert_pixels(scans.image(NOISE[:3]), NOISE[:3], says="frames state no positions")
        scans.save("ct", [{**slices[0], "uid": "1.9"}])
        self.assert_refused("info ct", "neither positions nor numbers")

    def resampled(self, positions, says, along=(1, 0, 0), down=(0, 1, 0)):
        """The ramp comes back wherever it was scanned, and the least value far outside."""
        shape, spacing = (35, 40), (0.8, 0.6)
        slices = scans.scan(ramp, positions, shape, along, down, spacing)
        folder = scans.save(f"ct{len(list(Path().iterdir()))}", slices)
        voxels = self.read(folder, "-j3", says=says + ".*resampled linearly")
        self.assert_same(self.read(folder, "-qj1").values, voxels.values)
        centres = (np.indices(voxels.values.shape)[::-1].transpose(1, 2, 3, 0) + 0.5) * voxels.pitch
        centres += voxels.origin
        edges = np.array([np.multiply(along, 39 * 0.6), np.multiply(down, 34 * 0.8),
                          np.subtract(positions[-1], positions[0])])
        reach = np.abs((centres - positions[0]) @ np.linalg.inv(edges) - 0.5).max(axis=3)
        inside = reach < 0.500001
        self.assert_close(values(voxels)[inside], ramp(*centres[inside].T), 0, 0.6)
        self.assertFalse(voxels.values[reach > 0.7].any())
        self.assert_close(inside.sum() * np.prod(voxels.pitch), abs(np.linalg.det(edges)), 0.2)
        return voxels

    def test_gantry_tilt_keeps_the_rows(self):
        voxels = self.resampled(up(*range(0, 40, 2)), "tilted by 16.3 deg", down=(0, 0.96, -0.28))
        self.assert_close(voxels.pitch, (0.6, 0.8 * 0.96, 2))

    def test_oblique_slices(self):
        chance = np.random.default_rng(5)
        for _ in range(4):
            along, down, on = np.linalg.qr(chance.normal(size=(3, 3)))[0]
            self.resampled([(3, -8, 5) + 1.5 * k * on for k in range(14)], "oblique", along, down)

    def test_uneven_spacing_and_a_missing_slice(self):
        voxels = self.resampled(up(0, 1, 2, 3, 5, 7, 9, 11, 13), "unevenly spaced, 1 to 2 mm")
        self.assertEqual((voxels.size, voxels.pitch[2]), ((40, 35, 14), 1))
        slices = acquire()
        del slices[7]
        wanted = NOISE.astype(float)
        wanted[7] = (wanted[6] + wanted[8]) / 2
        self.assert_close(values(self.read(scans.save("gap", slices), says="2 to 4 mm")), wanted)

    def test_what_would_be_made_up_is_refused(self):
        scans.save("gap", scans.scan(ramp, up(0, 1, 2, 7), (2, 2)))
        self.assert_refused("info gap", "gap of 5 mm between image 3 at z = 2 and image 4 at z = 7")
        scans.save("aside", scans.scan(ramp, [(0, 0, 0), (0, 0, 1), (50, 0, 2)], (2, 2)))
        self.assert_refused("info aside", "image 3 at z = 2 lies 50 mm to the side")


class Folders(Case):
    def test_a_patients_disc_and_its_zip(self):
        slices = acquire()
        scans.save("disc/DICOM/PA1/ST1/SE1", slices[:20])
        scans.save("disc/DICOM/PA1/ST1/SE2", slices[15:30], syntax=scans.IMPLICIT, preamble=False)
        scans.save("disc/DICOM/PA1/ST1/SE0", slices[:3], syntax=scans.IMPLICIT + ".4.70")
        for k, each in enumerate(slices[30:]):
            Path(f"disc/{k}.png").write_bytes(gzip.compress(scans.encode(each, scans.RLE)))
        Path("disc/DICOMDIR").write_bytes(scans.encode(
            {"sop_class": "1.2.840.10008.1.3.10", "private": [{"icon": [slices[0]]}]}, marks=True))
        Path("disc/README.TXT").write_text("A viewer is included.")
        Path("disc/empty").touch()
        shutil.make_archive("disc", "zip", "disc")
        Path("disc/DICOM/loop").symlink_to("..")
        for source in "disc", "disc/", "disc.zip", Path("disc.zip").read_bytes():
            self.assert_noise(self.read(source))
        self.lamvox("check disc")

    def test_several_series_are_listed_even_when_quiet(self):
        scans.save("ct", acquire((0, 2, 1), series=301, series_uid="1.5"))
        scans.save("ct", [scans.image(SLICE, series=2, modality="MR")])
        self.assertEqual(self.assert_refused("convert -q ct -o out.lvox", "").err.splitlines(), [
            "lamvox convert: --series 1: MR axial, 37 x 6 x 1, 1 x 1 mm, the scanner's number 2",
            "lamvox convert: --series 2: CT coronal, 37 x 35 x 6, 0.5 x 2 x 0.75 mm, the scanner's "
            "number 301", "lamvox convert: ct: it holds 2 series; choose one with --series N"])
        self.assert_noise(self.read("ct", "--series=2"))
        self.assertEqual(self.json("info --series 1 ct")["sum"], SLICE.sum())
        self.assert_refused("info --series 3 ct", "(?s)--series 2: .*no series 3")

    def test_scouts_within_a_series_are_left_out(self):
        scans.save("ct", [*acquire(), scans.image(SLICE, orientation=(0, 1, 0, 0, 0, -1)),
                          {**acquire()[3], "uid": "1.8", "image_type": "ORIGINAL\\A\\LOCALIZER"}])
        self.assert_noise(self.read("ct", says="left out .*: 2 scout"))

    def test_time_points_are_series_of_their_own(self):
        later = [{**each, "time": 2, "intercept": 7} for each in acquire()]
        scans.save("ct", later + acquire(time=1))
        self.assert_refused("info ct", "(?s)pass 1 of 2.*pass 2 of 2")
        self.assert_noise(self.read("ct", "--series=1"))
        self.assert_same(values(self.read("ct", "--series=2")), NOISE + 7)
        Path("ct/IM0").unlink()
        self.assert_refused("info ct", "image 2 at z = -5 and image 2 at z = -5 are in one place")

    def test_a_damaged_slice_is_never_passed_over(self):
        scans.save("ct", acquire())
        data = Path("ct/IM34").read_bytes()
        for size in len(data) - 1, data.index(b"\xe0\x7f"), data.index(b"\x20\0\x32\0"), 140:
            Path("ct/IM34").write_bytes(data[:size])
            self.assert_refused("convert ct -o out.lvox", "ct/IM34: cut short")

    def test_no_patient_detail_reaches_any_output(self):
        marked = {"patient": "MARKED^NAME", "patient_id": "MARKED", "description": "MARKED",
                  "date": "19770707", "series_uid": "1.19770707", "modality": "MARKED",
                  "image_type": "MARKED"}
        slices = [{**each, "uid": f"1.19770707.{k}"} for k, each in enumerate(acquire(**marked))]
        scans.save("MARKED", slices)
        scans.save("several/MARKED", [*slices, {**slices[0], "series": 2}])
        scans.save("gap/MARKED", slices[:4] + slices[20:])
        scans.save("uneven/MARKED", slices[:4] + slices[5:])
        scans.save("number/MARKED", [*slices[1:], {**slices[0], "slope": "MARKED"}])
        scans.save("syntax/MARKED", slices, syntax="1.19770707")
        said = [self.lamvox(f"info {name}", status=0 if name == "uneven" else 2, says=name).err
                for name in ("several", "gap", "uneven", "number", "syntax")]
        for command in ("info", "info --json", "convert", "convert --to nrrd", "mix --material a:v",
                        "segment --above 300", "surface --level 2990 --to obj"):
            said.append(self.lamvox(f"{command} MARKED").out.decode("latin-1"))
        self.assertNotRegex("".join(said), "MARKED|19770707")


class Refusals(Case):
    def test_jpeg_is_named_with_its_cure(self):
        for number, words in [(50, "as JPEG .*dcmdjpeg"), (70, "lossless JPEG .*dcmdjpeg"),
                              (80, "JPEG-LS .*dcmdjpls"), (91, "JPEG 2000 .*gdcmconv --raw"),
                              (102, r"\(1.2.840.10008.1.2.4.102\)")]:
            self.assert_refused("info", words, scans.encode(scans.image(SLICE),
                                                            f"{scans.IMPLICIT}.4.{number}"))

    def test_tags_that_make_no_sense(self):
        for change, words in [({"rows": 65535, "columns": 65535}, "sizes need 8589672450"),
                              ({"rows": 0}, "no rows"), ({"frames": 2e9}, "limit of 100000"),
                              ({"samples": 3}, "colour"), ({"allocated": 1}, "1 bits"),
                              ({"high_bit": 16}, "do not fit"), ({"spacing": (0, 1)}, "spacing"),
                              ({"orientation": (1, 0, 0, 1, 0, 0)}, "right angle"),
                              ({"position": (1, 2)}, "0020,0032"), ({"slope": 0}, "slope"),
                              ({"position": (1e300, 0, 0)}, "away"),
                              ({"image_type": "A\\MOSAIC"}, "mosaic")]:
            self.assert_refused("info", words, scans.encode(scans.image(SLICE, **change)))
        self.assert_refused("info", "too short for its sizes",
                            scans.encode(scans.image(SLICE, rows=65535), scans.RLE))
        self.assert_refused("info", "frame 1: the RLE data is corrupt",
                            scans.encode(scans.image(SLICE, rows=7), scans.RLE))

    def test_deep_nesting(self):
        nest = {}
        for _ in range(33):
            nest = {"private": [nest]}
        self.assert_refused("info", "deeper than the limit of 32",
                            scans.encode(scans.image(SLICE, **nest), marks=True))

    def test_bombs(self):
        blank = scans.image(np.zeros((5000, 5000), "<u2"))
        self.assert_refused("info", "like a bomb", scans.encode(blank, scans.DEFLATED))
        self.assert_refused("info", "like a bomb", gzip.compress(scans.encode(blank), 6))

    def test_dicom_is_not_written(self):
        self.assert_refused(["convert -o out.dcm", PHANTOM], "does not write dicom")


class Sample(Case):
    def test_the_script_makes_the_sample(self):
        self.outside(sys.executable, PHANTOM.with_suffix(".py"), "fresh.dcm")
        self.assertEqual(self.lamvox("convert fresh.dcm").out,
                         self.lamvox(["convert", PHANTOM]).out)

    def test_hounsfield_values_reach_mix(self):
        scan = values(self.read(PHANTOM))
        self.assert_close([scan[22, 30, x] for x in (0, 14, 24, 30)], [-1000, 45, 1400, -40], 0, 45)
        mixed = self.voxels(["mix --material bone:v>=300 --material flesh:v<300", PHANTOM])
        number = 1 + [each.name for each in mixed.materials].index("bone")
        self.assert_same(mixed.values == number, scan >= 300)

    def test_the_bone_comes_free_of_the_chip_and_the_table(self):
        bone = self.voxels(["segment --above 300 --largest", PHANTOM]).values > 0
        dense = values(self.read(PHANTOM)) >= 300
        dense[:, 48:] = dense[20:28, :, :20] = False
        self.assert_same(bone, dense)


class Corpus(Case):
    def test_known_values(self):
        small = (64, 64, 1), 0.3125, (127, 2145), 2125338
        for name, size, pitch, ends, total in [
                ("CT_small.dcm", (128, 128, 1), 0.661468, (-896, 1167), 14826310 - 1024 * 128**2),
                *((f"MR_small{end}.dcm", *small)
                  for end in ("", "_implicit", "_bigendian", "_RLE")),
                ("rtdose.dcm", (10, 10, 15), 10, (795000, 1254000), 1519910000)]:
            with self.subTest(name):
                facts = self.json(["info -q", self.corpus(f"dicom/{name}")])
                self.assertEqual([facts["size"], facts["pitch"][:2], facts["range"], facts["sum"]],
                                 [list(size), [pitch] * 2, list(ends), total])

    def test_a_file_without_its_preamble(self):
        raw = self.corpus("dicom/MR_small_implicit.dcm").read_bytes()[348:]
        self.assert_same(values(self.read(raw))[0, 0, :3], (905, 1019, 1227))

    def test_a_series_whose_numbers_run_downward(self):
        voxels = self.read(self.corpus("dicom/CT5N"))
        self.assert_same((values(voxels) + 1024).sum(axis=(1, 2)),
                         (244550, 252443, 251180, 213780, 171447))
        self.assert_close([*voxels.pitch, voxels.origin[2]], (0.488281, 0.488281, 2.5, -2.4875))

    def test_refusals(self):
        for name, words in [("MR_small_jp2klossless.dcm", "JPEG 2000"),
                            ("rtstruct.dcm", "no image"),
                            ("CT2", "gap of 202.5 mm .* z = -99.48 .* z = 103.02"),
                            ("CT2N", "holds 2 series")]:
            self.assert_refused(["info", self.corpus(f"dicom/{name}")], words)


if __name__ == "__main__":
    unittest.main()
