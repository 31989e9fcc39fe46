"""lamvox implicit: signs, values and the place of the surface, against NumPy."""

import unittest

import numpy as np

import harness
import lvox

BOUNDS = (-10, -10, -10, 10, 10, 10)
FUNCTIONS = {"sqrt": np.sqrt, "sin": np.sin, "cos": np.cos, "exp": np.exp, "abs": np.abs,
             "max": np.maximum, "hypot": np.hypot, "floor": np.floor}
BALL = "sqrt(x^2+y^2+z^2)-7.3"
TORUS = "(x^2+y^2+z^2+6.1^2-2.2^2)^2-4*6.1^2*(x^2+y^2)"
GYROID = "sin(x)*cos(y)+sin(y)*cos(z)+sin(z)*cos(x)-0.1"


def centres(voxels):
    z, y, x = np.ix_(*[voxels.origin[axis] + (np.arange(voxels.size[axis]) + 0.5)
                       * voxels.pitch[axis] for axis in (2, 1, 0)])
    return {"x": x, "y": y, "z": z}


def crossings(values, solid):
    """Return where the values pass 0 on each edge that leaves the solid, in voxels."""
    found = []
    for axis in range(3):
        along, inside = np.moveaxis(values, axis, 0), np.moveaxis(solid, axis, 0)
        edges = inside[:-1] != inside[1:]
        found.append(along[:-1][edges] / (along[:-1][edges] - along[1:][edges]))
    return np.concatenate(found)


class Implicit(harness.TestCase):
    def make(self, expression, options="--resolution 80", bounds=BOUNDS, **checks):
        """Return the values that were stored, the true ones and the step. Signs must agree."""
        voxels = self.voxels([f"implicit {options} --bounds", bounds, expression], **checks)
        self.assertEqual(voxels.grey["level"], 0)
        stored = voxels.grey["offset"] + voxels.grey["scale"] * voxels.values.astype(float)
        with np.errstate(all="ignore"):
            true = -1.0 * eval(expression.replace("^", "**"), {**FUNCTIONS, **centres(voxels)})
        true = np.broadcast_to(true, stored.shape)
        self.assert_same(stored >= 0, true >= 0)
        return stored, true, voxels.grey["scale"]

    def assert_surface_kept(self, stored, true):
        shifts = crossings(stored, true >= 0) - crossings(true, true >= 0)
        self.assertLess(np.sqrt(np.mean(shifts ** 2)), 0.015)

    def test_the_surface_stays_in_place_at_any_scale(self):
        for shape in BALL, TORUS, GYROID:
            for factor in "1", "1e-6", "1e9", "1e-200":
                with self.subTest(shape=shape, factor=factor):
                    stored, true, step = self.make(f"{factor}*({shape})")
                    self.assert_surface_kept(stored, true)
                    self.assertLessEqual(np.abs(stored - true)[true >= 0].max(), step)

    def test_chains_and_logic_against_python(self):
        rng = np.random.default_rng(15)

        def formula(depth):
            """Return a random expression, for lamvox and for Python."""
            if depth == 0:
                return (str(rng.choice(["x", "y", "z", "x*y", "0.5", "0", "-0.25", "1.5"])),) * 2
            (a, p), (b, q), (c, r) = (formula(rng.integers(depth)) for _ in range(3))
            one, two = rng.choice(["<", "<=", ">", ">="], 2)
            ours, python = [
                (f"{a}{one}{b} {two} {c}", f"{p}{one}{q}{two}{r}"),
                (f"{a}=={b}=={c}", f"{p}=={q}=={r}"),
                (f"{a}!={b}{one}{c}", f"{p}!=({q}{one}{r})"),
                (f"{a}||{b} && {c}", f"bool({p} or {q} and {r})"),
                (f"{a}&&{b}{one}{c}{two}1", f"bool({p} and {q}{one}{r}{two}1)"),
                (f"0{one}{a}<1?{b}:{c}", f"{q} if 0{one}{p}<1 else {r}"),
                (f"max({a}||0,{b})-{c}", f"max(bool({p}),{q})-{r}")][rng.integers(7)]
            return f"({ours})", f"({python})"

        for _ in range(80):
            ours, python = formula(3)
            voxels = self.voxels(["implicit --voxel 1 --bounds -2,-2,-2,2,2,2", ours], says="")
            wanted = np.vectorize(eval(f"lambda x, y, z: {python} <= 0"))(**centres(voxels))
            with self.subTest(ours):
                self.assert_same(voxels.grey["offset"] + voxels.grey["scale"] * voxels.values >= 0,
                                 wanted)
        self.assert_refused("implicit --voxel 1 --bounds 0,0,0,2,2,2 x!=y!=z", "two meanings")

    def test_what_is_no_number_is_empty_in_any_order(self):
        for formula, volume in (("max(-1,-sqrt(x))", 2), ("max(-sqrt(x),-1)", 2),
                                ("min(sqrt(x),-1)", 5), ("min(-1,sqrt(x))", 5),
                                ("-sign(sqrt(x))", 2)):
            made = self.lamvox(["implicit --voxel 1 --bounds -3,0,0,2,1,1", formula], says="")
            self.assertEqual(self.json("info", made.out)["volume"], volume, formula)

    def test_a_distance_keeps_all_its_values(self):
        stored, true, step = self.make(BALL)
        self.assertLess(step, 0.001)
        self.assertLessEqual(np.abs(stored - true).max(), step)

    def test_far_values_give_way_to_the_surface(self):
        for expression in ("1/7.3-1/sqrt(x^2+y^2+z^2)", "1-(5.1/sqrt(x^2+y^2+z^2))^12",
                           "exp(x^2+y^2+z^2)-1e9", "(x^2+y^2+z^2)^8-3^16"):
            with self.subTest(expression):
                self.assert_surface_kept(*self.make(expression)[:2])

    def test_a_speck_between_the_surveyed_voxels(self):
        stored, true, _ = self.make("((x-3.3)^2+(y+1.7)^2+z^2)^2-0.03^4", "--voxel 0.02",
                                    (-10, -10, -0.04, 10, 10, 0.04))
        self.assert_surface_kept(stored, true)

    def test_a_comparison_has_its_surface_halfway(self):
        stored, true, _ = self.make("x^2+y^2+z^2>50")
        self.assert_same(stored, np.where(true == 0, 1, -1))

    def test_zero_and_the_smallest_values_keep_their_signs(self):
        for expression in "z-0.5", "(z-0.5)*1e3+1e-9*x", "floor(x)":
            stored, true, _ = self.make(expression, "--voxel 1")
            self.assert_same(np.sign(stored), np.sign(true))

    def test_what_is_not_finite(self):
        self.make("sqrt(x)-2", "--voxel 1", says="not a number at 4000 voxels")
        for expression, end in ("1/(x-0.5)", np.min), ("-1/(x-0.5)", np.max):
            stored, true, _ = self.make(expression, "--voxel 1")
            self.assertEqual(set(stored[np.isinf(true)]), {end(stored)})

    def test_parts_that_follow_one_coordinate(self):
        many = "+".join(f"sin({n}*{'xyz'[n % 3]}+1)" for n in range(1, 40))
        for expression in (many, "max(exp(x/9),abs(y))-(2E-1*z+3)^2", "-(x)^2+hypot(y,z)*(2+1)",
                           "sin((x+1)*(y-2))+cos((z))", "(((y)))"):
            with self.subTest(expression):
                stored, true, step = self.make(expression, "--voxel 0.11,0.23,0.9")
                self.assertLessEqual(np.abs(stored - true).max(), step)

    def test_rows_longer_than_a_batch(self):
        self.make("sin(x)+y", "--voxel 0.002,5,10")

    def test_a_leading_minus(self):
        for expression in "-x", "-1", "-(z-2)", "-hypot(x,y)+5", "- y":
            self.make(expression, "-q -j2 --voxel 2")
        voxels = self.voxels(["implicit --voxel 2 --bounds", BOUNDS, "--", "-x + 1"])
        self.assertIn("'-x + 1'", voxels.history[0])

    def test_nothing_solid(self):
        for expression in "1", "x^2+1":
            self.make(expression, "--voxel 2", says="nothing is solid")
        self.make("0", "--voxel 2")

    def test_any_number_of_threads(self):
        one, five = (self.lamvox([f"implicit -j{n} --resolution 70 --bounds", BOUNDS, GYROID]).out
                     for n in (1, 5))
        self.assertEqual(one, five)

    def test_mix_sees_the_values(self):
        stored, _, _ = self.make(BALL, "--voxel 0.5")
        mixed = self.pipe(["implicit --voxel 0.5 --bounds", BOUNDS, BALL],
                          "mix --material skin:v<2 --material core:v>=2")
        self.assert_same(lvox.decode(mixed.out).values, (stored >= 0) * (1 + (stored >= 2)))

    def test_the_printer_travels(self):
        voxels = self.voxels("implicit z-0.1 --printer jet --bounds 0,0,0,1,1,0.3")
        self.assertEqual(voxels.keys["printer.name"], "jet")
        self.assert_close(voxels.pitch, (25.4 / 600, 25.4 / 300, 0.03))

    def test_refusals(self):
        box = "--bounds 0,0,0,1,1,1 -o out.lvox"
        for command, pattern in (("x -o out.lvox", "--bounds"), (box, "give an expression"),
                                 (f"sin(x)+A {box}", "'A' is unknown"),
                                 (f"sin(x {box}", "bad expression"),
                                 (f"'' {box}", "bad expression"),
                                 (f"x=1 {box}", "single '='"), (f"x - 1 {box}", "too many"),
                                 (f"x -voxel 1 {box}", "unknown option")):
            self.assert_refused(f"implicit {command}", pattern)


if __name__ == "__main__":
    unittest.main()
