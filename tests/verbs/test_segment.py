"""lamvox segment: every operation against brute force, on seeded random volumes."""

import itertools
import json
import unittest
from pathlib import Path

import numpy as np

import harness
import lvox
import solids
from lvox import Voxels

PITCH = (0.5, 0.75, 1.25)
SCALES = ({"scale": 0.5, "offset": -100}, {"scale": -0.5, "offset": 400})
FACES = [step for step in itertools.product((-1, 0, 1), repeat=3) if np.abs(step).sum() == 1]
ROOM = 9  # Voxels round a solid, for it to grow into.


def real(voxels):
    return voxels.grey.get("offset", 0) + voxels.grey.get("scale", 1) * voxels.values.astype(float)


def solid_of(voxels):
    return voxels.values > 0 if voxels.grey is None else real(voxels) >= voxels.grey["level"]


def scan(seed, grey=SCALES[0], shape=(9, 11, 13), blur=0):
    """Return noise with values from -100 to 400."""
    values = np.random.default_rng(seed).random(shape)
    if blur:
        values = gaussian(values, blur, "wrap")
    values = np.rint((values - values.min()) / np.ptp(values) * 1000)
    return Voxels(values, PITCH, (-2, 3, 5), grey=dict(grey))


def ball(radius):
    """Return the steps, as (z, y, x), to the centres within a radius."""
    spans = [range(-int(radius / pitch), int(radius / pitch) + 1) for pitch in PITCH[::-1]]
    return [step for step in itertools.product(*spans)
            if np.square(np.multiply(step, PITCH[::-1])).sum() <= radius**2]


def shifted(values, steps, mode="constant"):
    reach = np.abs(steps).max()
    padded = np.pad(values, reach, mode)
    return np.array([padded[tuple(slice(reach + by, reach + by + size)
                                  for by, size in zip(step, values.shape))] for step in steps])


def gaussian(values, sigma, mode):
    for axis, pitch in enumerate(PITCH[::-1]):
        reach = int(4 * sigma / pitch + 0.5)
        places = np.arange(-reach, reach + 1)
        weights = np.exp(-0.5 * (places * pitch / sigma)**2)
        steps = np.outer(places, np.eye(3, dtype=int)[axis])
        values = np.tensordot(weights / weights.sum(), shifted(values, steps, mode), 1)
    return values


def labels(mask):
    """Return a label for each piece that hangs together by faces; the lowest has the largest."""
    label = mask * np.arange(mask.size, 0, -1, dtype=np.int32).reshape(mask.shape)
    while True:
        spread = mask * np.maximum(label, shifted(label, FACES).max(0))
        if (spread == label).all():
            return label
        label = spread


def reshape(mask, options):
    """Return what the options make of a mask, with ROOM round it."""
    mask, words = np.pad(mask, ROOM), iter(options.split())
    for word in words:
        if word == "--largest":
            label = labels(mask)
            names, sizes = np.unique(label[mask], return_counts=True)
            mask = label == names[sizes == sizes.max()].max()
        elif word == "--fill-voids":
            label = labels(~mask)
            mask = label != label[0, 0, 0]
        else:
            steps = ball(float(next(words)))
            for test in {"--dilate": [np.any], "--erode": [np.all], "--open": [np.all, np.any],
                         "--close": [np.any, np.all]}[word]:
                mask = test(shifted(mask, steps), 0)
    return mask


def in_room(values, result, source):
    """Return an array on a result's grid, moved to the source's with ROOM round it."""
    low = np.rint(np.subtract(result.origin, source.origin) / source.pitch).astype(int)[::-1] + ROOM
    high = np.add(source.values.shape, 2 * ROOM) - low - values.shape
    return np.pad(values, list(zip(low, high)))


class Segment(harness.TestCase):
    def segment(self, voxels, options, **more):
        return self.voxels(f"segment {options}", lvox.encode(voxels), **more)

    def report(self, voxels, options):
        result = self.segment(voxels, f"{options} --report figures.json --force")
        return result, json.loads(Path("figures.json").read_text())


class Thresholds(Segment):
    def test_limits_are_real_and_inclusive(self):
        for grey in SCALES:
            source = scan(1, {**grey, "level": 250})
            v = real(source)
            low, high = np.sort(v.ravel())[[300, 900]]
            for options, expected in ((f"--above {low}", v >= low), (f"--below {high}", v <= high),
                                      (f"--below {high} --above {low}", (v >= low) & (v <= high)),
                                      ("", v >= 250)):
                with self.subTest(grey=grey, options=options):
                    result = self.segment(source, options)
                    self.assert_same(result.values, expected)
                    self.assertEqual([each.role for each in result.materials], ["model"])
                    self.assertEqual((result.pitch, result.origin), (PITCH, source.origin))

    def test_the_rounding_of_a_scale_loses_no_value(self):
        for scale, value in ((0.1, 0.3), (0.7, 2.1)):
            source = Voxels([[range(6)]], grey={"scale": scale})
            for keep in ("", "--keep-grey"):
                band = self.segment(source, f"--above {value} --below {value} {keep}")
                self.assert_same(solid_of(band), source.values == 3)
                self.assert_same(solid_of(self.segment(source, f"--above {value} {keep}")),
                                 source.values >= 3)

    def test_otsu(self):
        for grey, floor in itertools.product(SCALES, (-100, 120)):
            source = scan(2, grey, blur=0.6)
            v = real(source)
            seen = v[v >= floor]
            used = np.unique(seen)
            best = min((used[1:] + used[:-1]) / 2, key=lambda cut: sum(
                part.var() * part.size for part in (seen[seen < cut], seen[seen > cut])))
            result, figures = self.report(source, f"--otsu --above {floor}")
            self.assertEqual(figures["threshold"], best)
            self.assert_same(result.values, v >= best)

    def test_report(self):
        source = scan(3)
        mask = real(source) <= 20
        self.assertEqual(self.report(source, "--below 20")[1], {
            "threshold": 20, "above": None, "below": 20, "voxels": mask.sum(),
            "volume": mask.sum() * np.prod(PITCH), "pieces": len(np.unique(labels(mask)[mask]))})

    def test_a_share_of_the_layers_streams(self):
        share = Voxels(scan(4).values, grey={}, first_layer=3, total_layers=20)
        result = self.segment(share, "--above 500")
        self.assert_same(result.values, share.values >= 500)
        self.assertEqual(result.first_layer, 3)
        self.assert_refused("segment --above 1 --largest", "all 20 layers", lvox.encode(share))

    def test_nothing_left(self):
        for grey, more in itertools.product(SCALES, ("", "--keep-grey")):
            for options, cause in (("--above 401", "threshold"), ("--below -101", "threshold"),
                                   ("--above 1e9 --largest --dilate 1 --fill-voids", "threshold"),
                                   ("--above 300 --erode 2", "too thin")):
                result = self.segment(scan(5, grey), f"{options} {more}",
                                      says=f"nothing is left.*{cause}.* -100 to 400")
                self.assertFalse(solid_of(result).any())

    def test_refusals(self):
        grey, part = lvox.encode(scan(6)), lvox.encode(np.ones((2, 2, 2)))
        flat = lvox.encode(Voxels(np.ones((2, 2, 2)), grey={}))
        for options, pattern, data in (
                ("--largest", "no level; give --above", grey),
                ("--above 5 --below 4", "swap", grey),
                ("--above 1", "needs grey", part), ("--keep-grey", "needs grey", part),
                ("--otsu", "only one", flat), ("--erode -1", "at least 0", part),
                ("--close 501", "lengths are in mm", part), ("--median 30", "65535", part),
                ("--largest " * 65, "at most 64", part), ("--above 1", "", grey[:-9])):
            self.assert_refused(f"segment {options} -o out.lvox", pattern, data)
        self.lamvox("segment --open 0.9", part, says="--open 0.9 changes nothing")


class Filters(Segment):
    def filtered(self, source, options):
        return real(self.segment(source, f"--above 100 --keep-grey {options}"))

    def test_median(self):
        for grey, radius in zip(SCALES, (1.25, 1.6)):
            source = scan(7, grey, (35, 5, 70))
            self.assert_same(self.filtered(source, f"--median {radius}"),
                             np.median(shifted(real(source), ball(radius), "edge"), 0))

    def test_median_of_the_whole_scale(self):
        values = np.random.default_rng(8).choice([0, 1, 32768, 65534, 65535], (4, 5, 6))
        self.assert_same(self.filtered(Voxels(values, PITCH, grey={}), "--median 1"),
                         np.median(shifted(values, ball(1), "edge"), 0))

    def test_smooth_keeps_fractions(self):
        for grey, sigma, shape in zip(SCALES, (0.7, 2), ((35, 5, 9), (1, 3, 20))):
            source = scan(9, grey, shape)
            self.assert_close(self.filtered(source, f"--smooth {sigma}"),
                              gaussian(real(source), sigma, "edge"), 0, 0.005)

    def test_filters_come_first(self):
        source = scan(10)
        v = gaussian(np.median(shifted(real(source), ball(0.8), "edge"), 0), 0.5, "edge")
        self.assertGreater(np.abs(v - 150).min(), 0.005)
        result = self.segment(source, "--largest --above 150 --smooth 0.5 --median 0.8")
        self.assert_same(in_room(result.values, result, source), reshape(v >= 150, "--largest"))

    def test_materials_are_filtered_as_full_among_empty(self):
        mask = real(scan(11, blur=0.8)) > 130
        for options, expected in (("--smooth 0.6", gaussian(mask * 1.0, 0.6, "constant") >= 0.5),
                                  ("--median 1.3", shifted(mask, ball(1.3)).mean(0) > 0.5)):
            self.assert_same(self.segment(Voxels(mask, PITCH), options).values, expected)


class Shapes(Segment):
    def test_operations_in_order(self):
        for seed, options in enumerate((
                "--dilate 1.5", "--erode 1.25", "--open 1.3", "--close 2", "--largest",
                "--close 1 --open 1", "--open 1 --close 1", "--dilate 1 --dilate 0.8 --close 1.3",
                "--erode 0.8 --largest --dilate 1.6", "--dilate 2 --erode 2")):
            with self.subTest(options=options):
                source = scan(seed, blur=0.9)
                expected = reshape(real(source) >= 140, options)
                self.assertTrue(expected.any())
                result = self.segment(source, f"--above 140 {options}")
                self.assert_same(in_room(result.values, result, source), expected)
                needed = np.argwhere(expected | np.pad(np.ones(source.values.shape, bool), ROOM))
                self.assert_same(result.values.shape, np.ptp(needed, axis=0) + 1)

    def test_pieces_and_voids_hang_together_by_faces(self):
        source = scan(12)
        for level, options in ((270, "--largest"), (30, "--fill-voids")):
            mask = real(source) >= level
            result = self.segment(source, f"--above {level} {options}")
            self.assertFalse((result.values == mask).all())
            self.assert_same(np.pad(result.values, ROOM), reshape(mask, options))

    def test_bounds_fix_the_frame(self):
        result = self.segment(Voxels(np.ones((2, 2, 2))), "--dilate 1 --bounds 0,0,0,2,2,2",
                              says="24 mm3 .* cut off")
        self.assert_same(result.values, np.ones((2, 2, 2)))

    def test_a_mesh(self):
        solids.write_stl("ball.stl", solids.sphere(5, sides=64))
        for options, radius in (("--dilate 2", 7), ("--erode 2", 3), ("--close 3", 5)):
            result = self.voxels(f"segment ball.stl --voxel 0.1,0.1,0.125 {options}")
            volume = result.values.sum(dtype=int) * np.prod(result.pitch)
            self.assert_close(np.cbrt(volume * 3 / 4 / np.pi), radius, 0, 0.05)

    def test_new_voxels_take_the_nearest_material(self):
        mask = real(scan(13, blur=0.7)) > 160
        source = Voxels(mask * np.random.default_rng(13).integers(1, 5, mask.shape), PITCH)
        old = np.pad(source.values, ROOM)
        self.assert_same(self.segment(source, "").values, source.values)
        for options in ("--dilate 1.6", "--close 2 --fill-voids", "--erode 0.5"):
            result = self.segment(source, options)
            new = in_room(result.values, result, source)
            self.assertEqual(result.materials, source.materials)
            self.assert_same(new > 0, reshape(mask, options))
            steps = (np.argwhere(new)[:, None] - np.argwhere(old)) * PITCH[::-1]
            squares = np.square(steps).sum(2)
            alike = new[new > 0][:, None] == old[old > 0]
            self.assert_same(np.where(alike, squares, np.inf).min(1), squares.min(1))

    def test_any_number_of_threads(self):
        grey = scan(14, shape=(140, 12, 12), blur=0.8)
        for source, options in ((grey, "--median 1 --smooth 1 --otsu --close 2 --keep-grey"),
                                (Voxels(grey.values // 300, PITCH), "--dilate 2")):
            runs = {self.lamvox(f"segment {options} -j {threads}", lvox.encode(source)).out
                    for threads in (1, 2, 7)}
            self.assertEqual(len(runs), 1)


class KeepGrey(Segment):
    def test_a_plain_threshold_only_sets_the_level(self):
        for grey, more in itertools.product(SCALES, ("", "--report figures.json --force")):
            source = scan(15, grey)
            result = self.segment(source, f"--above 120.2 --keep-grey {more}")
            self.assert_same(result.values, source.values)
            self.assertEqual(result.grey, {**grey, "level": 120.2})

    def test_the_level_tells_the_solid_and_values_are_true(self):
        for grey, options in itertools.product(SCALES, (
                "--below 100", "--above 50 --below 250", "--above -1e6", "--above 30 --fill-voids",
                "--above 270 --largest", "--above 350 --dilate 1.3", "--above 0 --open 0.8")):
            with self.subTest(grey=grey, options=options):
                source = scan(16, grey)
                result = self.segment(source, f"{options} --keep-grey")
                self.assert_same(solid_of(result), self.segment(source, options).values)
                solid = in_room(solid_of(result), result, source)
                self.assert_same(in_room(real(result), result, source)[solid],
                                 np.pad(real(source), ROOM, constant_values=-100)[solid])

    def test_a_solid_that_spans_the_scale(self):
        result = self.segment(Voxels([[[0, 9, 65535]]], grey={}), "--below 7e4 --keep-grey")
        self.assertTrue(solid_of(result).all())
        self.assert_same(real(result), [[[1, 9, 65535]]])

    def test_the_surface_stays_between_the_centres(self):
        z, y, x = np.mgrid[-12:13, -12:13, -12:13]
        radius = np.sqrt(x * x + y * y + z * z)
        shell = np.clip(1000 - 200 * np.abs(radius - 6), 0, None)  # 340 at 9.3 mm.
        # With a lowered level, one empty voxel must serve several faces. Stairs would be 0.5 off.
        for values, options, error in ((shell, "--above 340 --largest", 0.02),
                                       (shell, "--above 340 --fill-voids", 0.16),
                                       (radius * 100, "--below 930", 0.16)):
            result = self.segment(Voxels(np.rint(values), grey={}), f"{options} --keep-grey")
            excess = real(result) - result.grey["level"]
            edge = (excess[..., :-1] >= 0) & (excess[..., 1:] < 0) & (radius[..., 1:] > 8)
            inner, outer = excess[..., :-1][edge], excess[..., 1:][edge]
            at = x[..., :-1][edge] + inner / (inner - outer)
            found = np.sqrt(at**2 + (y * y + z * z)[..., 1:][edge])
            self.assertGreater(len(found), 200)
            self.assert_close(found, 9.3, 0, error)

    def test_mix_sees_the_values(self):
        source = scan(17)
        kept = self.lamvox("segment --below 200 --keep-grey", lvox.encode(source)).out
        mixed = self.voxels("mix --material 'a:v<50' --material 'b:v>=50'", kept)
        v = real(source)
        self.assert_same(mixed.values, (v <= 200) * (1 + (v >= 50)))


if __name__ == "__main__":
    unittest.main()
