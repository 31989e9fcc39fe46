"""check on plans: support, thickness, order, the nozzle's angles, and collisions."""

import math
import unittest
from dataclasses import dataclass, field

import numpy as np

import harness
from slicefiles import square

SAMPLES = harness.ROOT / "samples"
SUPPORT = {"alpha": 45}
NOZZLE = {"nozzle-angle": 15, "nozzle-length": 50}
ALL = {**SUPPORT, **NOZZLE, "min-layer": 0.1, "max-layer": 1, "max-lean": 30, "max-tilt": 110}
SLACK, OVERLAP = 0.02, 0.05


def leaning(degrees):
    """Return the direction that leans from +Z towards +X."""
    return np.array([math.sin(math.radians(degrees)), 0, math.cos(math.radians(degrees))])


def rectangle(x0, y0, x1, y1):
    return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], float)


def disc(radius, x=0, y=0, sides=64):
    angles = np.arange(sides) * math.tau / sides
    return np.column_stack([np.cos(angles), np.sin(angles)]) * radius + (x, y)


def text(numbers):
    return " ".join(f"{number:.9f}" for number in np.ravel(numbers))


@dataclass
class Layer:
    origin: tuple
    contours: list
    thickness: float = 0.5
    normal: tuple = (0, 0, 1)
    xaxis: tuple = (1, 0, 0)
    slope: tuple = (0, 0)
    tool: tuple = None
    paths: list = field(default_factory=list)
    parents: str = ""
    id: int = None

    @property
    def axes(self):
        return np.array([self.xaxis, np.cross(self.normal, self.xaxis), self.normal], float)

    def depth(self, points):
        return self.thickness + points @ np.array(self.slope, float)

    def in_space(self, points, share=0):
        """Return the points that lie `share` of the way from the top face to the bottom."""
        return self.origin + np.column_stack([points, -share * self.depth(points)]) @ self.axes

    def xml(self, index):
        tool = self.normal if self.tool is None else self.tool
        return (f'<layer id="{index if self.id is None else self.id}" section="{index}" '
                f'parents="{self.parents}" origin="{text(self.origin)}" xaxis="{text(self.xaxis)}" '
                f'normal="{text(self.normal)}" thickness="{self.thickness}" '
                f'slope="{text(self.slope)}" tool="{text(tool)}">'
                + "".join(f"<contour>{text(ring)}</contour>" for ring in self.contours)
                + "".join(f'<path role="fill">{text(path)}</path>' for path in self.paths)
                + "</layer>\n")


def level(top, *contours, **more):
    return Layer((0, 0, top), list(contours), **more)


def block(*contours):
    """Return a layer up to z = 0.5, so thick that the platform cannot hold the next."""
    return level(0.5, *contours, thickness=5)


def document(layers, limits):
    process = " ".join(f'{key}="{value}"' for key, value in limits.items())
    return ('<plan version="1">' + (f"<process {process}/>" if limits else "")
            + "".join(layer.xml(i) for i, layer in enumerate(layers)) + "</plan>").encode()


def bend(start, end, count, contours, radius=20, side=1):
    """Return wedges that turn about the Y axis, rising from x = -side * radius."""
    slope = math.tan(math.radians(end - start) / count)
    return [Layer(radius * leaning(side * (turn - 90)), contours, radius * slope,
                  leaning(side * turn), leaning(side * turn + 90), (-side * slope, 0))
            for turn in np.linspace(start, end, count + 1)[1:]]


class Audit(harness.TestCase):
    def findings(self, data, options=""):
        """Return the findings by kind, having made sure that the exit status agrees."""
        process = self.start(f"check --json {options}")
        out, err = process.communicate(data, timeout=harness.TIMEOUT)
        self.assertEqual(err, b"")
        found = {finding["kind"]: finding for finding in harness.strict_json(out)["findings"]}
        self.assertEqual(process.returncode, int(bool(found)))
        return found

    def expect(self, layers, limits, *kinds):
        """A plan has just these findings. Return the first."""
        found = self.findings(document(layers, limits))
        self.assertEqual(sorted(found), sorted(kinds), found)
        return found[kinds[0]] if kinds else None

    def either_side(self, build, good, bad, limits, kind):
        self.expect(build(good), limits)
        return self.expect(build(bad), limits, kind)

    def area(self, finding):
        return float(finding["message"].partition("over ")[2].split()[0]) if finding else 0


class ManyHoles(Audit):
    @staticmethod
    def plate(side):
        holes = [rectangle(x - side / 2, y - side / 2, x + side / 2, y + side / 2)[::-1]
                 for x in range(4, 72, 4) for y in range(4, 72, 4)]
        return [rectangle(0, 0, 72, 72), *holes]

    def test_holes_may_narrow_by_the_reach(self):
        self.either_side(lambda side: [block(*self.plate(3)), level(1, *self.plate(side))],
                         2, 1.9, SUPPORT, "unsupported")

    def test_the_area_over_them_is_what_lies_beyond_the_reach(self):
        layers = [block(*self.plate(3)), level(1, *self.plate(1))]
        found = self.expect(layers, SUPPORT, "unsupported")
        self.assert_close(self.area(found), 17**2 * ((2 - 2 * SLACK)**2 - 1), 0.05)


class Rules(Audit):
    def test_thickness_at_every_corner(self):
        def wedge(slope):
            return [level(1, square(10), slope=(0, slope))]
        found = self.either_side(wedge, 0.05, 0.0501, {"max-layer": 1}, "thickness")
        self.assertEqual(found["at"][1:], [10, 1])
        self.either_side(wedge, -0.04, -0.0401, {"min-layer": 0.1}, "thickness")
        self.expect(wedge(0.06), {"min-layer": 0.1})

    def test_tilt_and_lean(self):
        def build(tool):
            return [level(9, square(5), normal=leaning(40), xaxis=leaning(130), tool=leaning(tool))]
        self.either_side(build, 60, 60.1, {"max-tilt": 60}, "tilt")
        self.either_side(build, 10, 9.9, {"max-lean": 30}, "lean")

    def test_order(self):
        for ids, parents, says in [((5, 3, 9), ("", "5", "3 5"), None),
                                   ((5, 3, 9), ("", "9", "3"), "layer 3 rests on layer 9"),
                                   ((5, 3, 9), ("", "3", "3"), "does not come before"),
                                   ((5, 3, 9), ("", "5", "3 4"), "layer 4, which is missing"),
                                   ((5, 3, 5), ("", "5", "3"), "layer 5 has the id")]:
            layers = [level(0.5 * (i + 1), square(5), id=ids[i], parents=parents[i])
                      for i in range(3)]
            found = self.expect(layers, ALL, *["parent_order"] * bool(says))
            if says:
                self.assertIn(says, found["message"])
                self.assertEqual(found["count"], 1)


class Support(Audit):
    def test_step(self):
        def build(step):
            return [block(square(10)), level(1, rectangle(0, 0, 10 + step, 10), id=77)]
        for alpha in 0, 30, 45, 70:
            reach = 0.5 * math.tan(math.radians(alpha)) + SLACK
            self.either_side(build, reach - 0.005, reach + 0.005, {"alpha": alpha}, "unsupported")
        found = self.expect(build(3), SUPPORT, "unsupported")
        self.assert_close(self.area(found), 10 * (3 - 0.52), 0.005)
        self.assertIn("layer 77", found["message"])
        self.assertTrue(10.52 < found["at"][0] <= 13 and found["at"][2] == 0.5, found)
        self.expect(build(3), {"alpha": 90})

    def test_middle_of_a_lid(self):
        def build(radius):
            return [block(square(30), disc(radius, 11.3, 17.1)[::-1]), level(1, square(30))]
        self.either_side(build, 0.51, 0.58, SUPPORT, "unsupported")
        self.assert_close(self.area(self.expect(build(5), SUPPORT, "unsupported")),
                          math.pi * 4.48**2, 0.01)

    def test_lid_on_a_slot(self):
        def build(width):
            return [block(square(30), rectangle(5, 9, 25, 9 + width)[::-1]), level(1, square(30))]
        self.either_side(build, 1.03, 1.05, SUPPORT, "unsupported")

    def test_gap_below(self):
        found = self.either_side(lambda gap: [level(0.5, square(10)), level(1 + gap, square(10))],
                                 0.51, 0.53, SUPPORT, "unsupported")
        self.assert_close(self.area(found), 100, 0.005)

    def test_only_earlier_material_holds(self):
        layers = [level(7 + 0.5 * i, square(5)) for i in range(5)]
        self.expect(layers, {"alpha": 30})
        self.assertEqual(self.expect(layers[::-1], {"alpha": 30}, "unsupported")["count"], 4)

    def test_platform_holds_what_is_within_reach(self):
        self.either_side(lambda gap: [level(0.5, square(5)), level(0.5 + gap, square(5, 20))],
                         0.51, 0.53, SUPPORT, "unsupported")

    def test_reach_follows_a_wedge(self):
        def build(side):
            step = rectangle(-0.5, 0, 10, 10) if side < 0 else rectangle(0, 0, 10.5, 10)
            return [level(0.5, square(10)), Layer((0, 0, 0.7), [step], 0.2, leaning(-4),
                                                  leaning(86), (math.tan(math.radians(4)), 0))]
        self.either_side(build, 1, -1, SUPPORT, "unsupported")

    def test_ledge_rests_on_a_wall(self):
        def build(top):
            column = [level(0.5 * (i + 1), square(10)) for i in range(40)]
            return column + [Layer((10.5, 0, 0), [rectangle(2, 15, 8, top)], 0.5, (1, 0, 0),
                                   (0, 1, 0))]
        self.either_side(build, 20.51, 20.53, ALL, "unsupported")


class Collisions(Audit):
    def test_wall_beside_the_tip(self):
        for angle in 5, 15, 40:
            turn = math.radians(angle)
            clear = 10 * math.tan(turn) - OVERLAP / math.cos(turn)
            found = self.either_side(
                lambda gap: [level(10.5, rectangle(10 + gap, 4, 10.01 + gap, 4.01), thickness=10.5),
                             level(0.5, square(10))],
                clear + 0.005, clear - 0.005, {**NOZZLE, "nozzle-angle": angle}, "collision")
            self.assertIn("layer 1 drives it into layer 0", found["message"])
            self.assert_close(found["at"], [10, 4, 0.5], 0, 0.3)

    def test_leaning_away_from_a_wall(self):
        self.either_side(lambda lean: [level(20, square(10, -10), thickness=20),
                                       level(0.5, square(10), tool=leaning(lean))],
                         15, 14.7, NOZZLE, "collision")

    def test_speck_over_the_middle(self):
        self.either_side(lambda z: [level(z + 0.1, square(0.01, 50, 50), thickness=0.1),
                                    level(0.5, square(100))], 50.5, 50.4, NOZZLE, "collision")

    def test_pin_in_a_cup(self):
        def build(radius):
            return [level(10.5, disc(20), disc(10, sides=256)[::-1], thickness=10.5),
                    level(0.5, disc(radius))]
        clear = 10 - 10 * math.tan(math.radians(15)) + OVERLAP / math.cos(math.radians(15))
        self.either_side(build, clear - 0.005, clear + 0.005, NOZZLE, "collision")

    def test_ring_around_a_pin(self):
        def build(radius):
            return [level(10.5, disc(1), thickness=10.5), level(0.5, disc(9), disc(radius)[::-1])]
        self.either_side(build, 3.65, 3.61, NOZZLE, "collision")

    def test_paths_stand_for_the_area(self):
        def build(y):
            return [level(10.5, square(1, 20, 12), thickness=10.5),
                    level(0.5, rectangle(0, 0, 40, 11), paths=[[[1, 1], [1, y], [39, y]]])]
        self.either_side(build, 9.36, 9.39, NOZZLE, "collision")

    def test_platform(self):
        def build(z):
            return [level(0.5, square(5, -20)),
                    Layer((0, 0, z), [square(5)], 0.5, (1, 0, 0), (0, 1, 0))]
        found = self.either_side(build, 13.34, 13.32, NOZZLE, "collision")
        self.assertIn("the platform", found["message"])

    def test_lean_into_the_layer_below(self):
        self.either_side(lambda lean: [level(20, square(60), thickness=20),
                                       level(20.5, square(1, 1, 30), tool=leaning(lean))],
                         75, 76, NOZZLE, "collision")

    def test_bend_passes_and_legs_that_meet_do_not(self):
        for contours in [disc(5)], [disc(5), disc(3)[::-1]]:
            self.expect(bend(0, 90, 60, contours), ALL)
            self.expect(bend(0, 50, 35, contours) + bend(0, 50, 35, contours, side=-1), ALL)
            self.expect(bend(0, 90, 60, contours) + bend(0, 90, 60, contours, side=-1), ALL,
                        "collision")

    def test_threads_agree(self):
        data = document(bend(0, 90, 60, [disc(5)]) + bend(30, 90, 40, [disc(5)], side=-1), ALL)
        found = self.findings(data, "--jobs 1")
        self.assertEqual(sorted(found), ["collision", "unsupported"])
        self.assertEqual(found, self.findings(data, "--jobs 5"))


class Limits(Audit):
    def sliced(self, part, options):
        return self.lamvox([f"slice {options}", SAMPLES / part]).out

    def test_flat_slices_of_the_elbow(self):
        for part in "elbow.stl", "elbow-hollow.stl":
            plan = self.sliced(part, "--layer 0.5 --to plan")
            self.assertEqual(list(self.findings(plan)), ["unsupported"])
        self.assertEqual(list(self.findings(plan, "--printer ded")), ["unsupported"])
        self.assertEqual(self.findings(plan, "--printer fdm"), {})
        for form in "slc", "cli":
            slices = self.sliced("elbow.stl", f"--layer 0.5 --to {form}")
            self.assertEqual(self.findings(slices), {})
            self.assertEqual(list(self.findings(slices, "--printer ded")), ["unsupported"])

    def test_area_under_the_ledge(self):
        found = self.findings(self.sliced("ledge.stl", "--layer 0.5 --to plan"))["unsupported"]
        self.assertEqual(found["count"], 1)
        self.assert_close(self.area(found), 16 * (25 - 0.52), 0.002)

    def test_printer_fills_what_is_unset(self):
        thick = [level(2, square(10), thickness=2, paths=[square(8, 1, 1)])]
        for limits, options, kinds in [({}, "", []), ({}, "--printer ded", ["thickness"]),
                                       (SUPPORT, "--printer ded", ["thickness"]),
                                       ({"max-layer": 2}, "--printer ded", []),
                                       ({"max-layer": 1}, "--printer fdm", ["thickness"])]:
            self.assertEqual(list(self.findings(document(thick, limits), options)), kinds)


def star(random, low, high):
    angles = (np.arange(7) + random.uniform(0, 0.6, 7)) * math.tau / 7
    return np.column_stack([np.cos(angles), np.sin(angles)]) * random.uniform(low, high, (7, 1))


def random_layer(random, origin, wobble):
    normal = (0, 0, 1) + random.normal(0, wobble, 3)
    normal /= np.linalg.norm(normal)
    xaxis = np.cross(normal, random.normal(size=3))
    contours = [star(random, 1.6, 3)] + [star(random, 0.5, 1.2)[::-1]] * random.integers(2)
    return Layer(origin, contours, 0.6, normal, xaxis / np.linalg.norm(xaxis),
                 random.uniform(-0.08, 0.08, 2))


def within(layer, step):
    """Return the points of a square grid that lie within the contours."""
    points = np.mgrid[-3:3:step, -3:3:step].reshape(2, -1).T
    odd = np.zeros(len(points), bool)
    for ring in layer.contours:
        for (ax, ay), (bx, by) in zip(ring, np.roll(ring, 1, 0)):
            x, y = points.T
            odd ^= ((ay > y) != (by > y)) & (x < ax + (y - ay) * (bx - ax) / (by - ay))
    return points[odd]


def outline(layer, count):
    return np.concatenate([np.linspace(ring, np.roll(ring, 1, 0), count).reshape(-1, 2)
                           for ring in layer.contours])


def skin(layer, step, count, levels):
    """Return points all over the surface of a layer's material."""
    return np.concatenate(
        [layer.in_space(within(layer, step), share) for share in (0, 1)]
        + [layer.in_space(outline(layer, count), share) for share in np.linspace(0, 1, levels)])


def squared_distances(a, b):
    return np.maximum((a * a).sum(1)[:, None] + (b * b).sum(1) - 2 * a @ b.T, 0)


class BruteForce(Audit):
    """A far, thick layer sets the platform well below the two that are compared."""

    BASE = level(0, square(1, 90, 90), thickness=90)

    def test_unsupported_area(self):
        random = np.random.default_rng(1)
        for _ in range(12):
            lower = random_layer(random, np.zeros(3), 0.1)
            upper = random_layer(random, random.normal((0, 0, 0.7), (0.8, 0.8, 0.2)), 0.2)
            points = within(upper, 0.1)
            reach = upper.depth(points) + SLACK
            gaps = squared_distances(upper.in_space(points, 1), skin(lower, 0.12, 25, 6)).min(1)
            before = self.area(self.findings(document([self.BASE, lower], SUPPORT))["unsupported"])
            after = self.area(
                self.findings(document([self.BASE, lower, upper], SUPPORT))["unsupported"])
            self.assert_close(after - before, (gaps > reach**2).sum() * 0.01, 0.02, 0.15)

    def test_narrowest_nozzle_that_collides(self):
        random = np.random.default_rng(2)
        judged = 0
        for _ in range(30):
            obstacle = random_layer(random, random.normal((0, 0, 6), (5, 5, 1)), 1)
            layer = random_layer(random, np.zeros(3), 0.2)
            tool = layer.normal + random.normal(0, 0.2, 3)
            layer.tool = tool / np.linalg.norm(tool)
            tips = layer.in_space(np.concatenate([within(layer, 0.4), outline(layer, 15)]))
            points = skin(obstacle, 0.4, 15, 3)
            along = (points @ layer.tool)[:, None] - tips @ layer.tool
            lengths = np.sqrt(squared_distances(points, tips))
            angle = np.degrees(np.arccos(along / lengths) + np.arcsin(OVERLAP / lengths)).min()
            if 5 < angle < 60 and lengths.min() > 2:
                judged += 1
                for half, kinds in (angle - 0.3, []), (angle + 0.01, ["collision"]):
                    self.expect([self.BASE, obstacle, layer],
                                {"nozzle-angle": half, "nozzle-length": 30}, *kinds)
        self.assertGreater(judged, 12)


if __name__ == "__main__":
    unittest.main()
