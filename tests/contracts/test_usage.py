"""The command line: help, mistakes and completion."""

import os
import re
import shlex
import unittest
from pathlib import Path

import harness
import solids

CUBE = solids.binary_stl(solids.box((0, 0, 0), (2, 2, 2)))


class Help(harness.TestCase):
    def test_every_verb_has_help_with_an_example_of_its_own_options(self):
        for verb in self.verbs():
            with self.subTest(verb):
                text = self.lamvox([verb, "--help"]).text
                self.assertTrue(text.startswith(f"Usage: lamvox {verb} "))
                self.assertEqual(self.lamvox(["help", verb]).text, text)
                self.assertLessEqual(max(map(len, text.splitlines())), 100)
                example = text.partition("\nExample:\n")[2].partition("\n\n")[0]
                stages = [shlex.split(stage) for stage in re.findall(r"lamvox ([^|>\n]*)", example)]
                self.assertIn(verb, [stage[0] for stage in stages])
                for stage in stages:  # Options are checked up to --help.
                    self.lamvox([*stage, "--help"])

    def test_version(self):
        self.assertRegex(self.lamvox("--version").text, r"^lamvox \d+\.\d+\.\d+\n$")
        self.assertEqual(self.lamvox("info --version").text, self.lamvox("--version").text)

    def test_a_verb_runs_under_its_own_name(self):
        os.symlink(harness.LAMVOX, "lamvox-info")
        self.assertEqual(self.outside("./lamvox-info", harness.BRACKET),
                         self.lamvox(["info", harness.BRACKET]).text)


class Parsing(harness.TestCase):
    def test_the_ways_to_write_an_option(self):
        Path("-cube").write_bytes(CUBE)
        expected = self.lamvox("voxelize --voxel .2", CUBE).out
        for words in ("--voxel=.2 ./-cube", "./-cube --voxel .2 -qj2", "--voxel .2 -o - -- -cube",
                      "--jobs 9999 --voxel .2 --to LVOX ./-cube"):
            self.assertEqual(self.lamvox(f"voxelize {words}").out, expected)

    def test_a_mistyped_word_gets_a_suggestion(self):
        for command, meant in [
                ("voxelise", "voxelize"), ("suport", "support"), ("bitmpa", "bitmap"),
                ("help printer", "printers"), ("INFO", "info"), ("voxelize --voxle 1", "--voxel"),
                ("voxelize --res=9", "--resolution"), ("voxelize -output x", "--output"),
                ("bitmap --with_support", "--with-support"), ("bitmap --pixels gray", "grey"),
                ("info --units inches", "inch")]:
            with self.subTest(command):
                self.assert_refused(command, f"did you mean '{meant}'\\?\nTry 'lamvox.* --help'")

    def test_a_word_like_no_other_gets_none(self):
        for command in ("xylophone", "info --xylophone", "info -z"):
            self.assertNotIn("did you mean", self.assert_refused(command, "unknown").err)

    def test_misuse_is_explained(self):
        for command, pattern in [
                ("", "a verb is needed"), ("--json info", "options come after the verb"),
                ("voxelize --voxel", "--voxel needs a value"), ("info --json=1", "takes no value"),
                ("info a b", "'b' is one operand too many"), ("info -j 0", "above 0"),
                ("info -j two", "whole number"), ("info -o ''", "empty"),
                ("voxelize --layer 0,1", "with a point"), ("info --voxel 1", "unknown option")]:
            with self.subTest(command):
                self.assertEqual(self.assert_refused(command, pattern, CUBE).out, b"")


class Completion(harness.TestCase):
    def offers(self, *words):
        return self.lamvox(["--complete", *words]).text.split()

    def test_every_verb_and_option(self):
        self.assertEqual(self.offers(""), self.verbs())
        for verb in self.verbs():
            self.assertEqual(self.offers(verb, "--"), [f"--{name}" for name in self.options(verb)])

    def test_values(self):
        self.assertEqual(self.offers("bitmap", "--pixels", ""), ["rgba", "palette", "grey", "mono"])
        self.assertEqual(self.offers("voxelize", "--printer", "j7"), ["j750", "j750-hq"])
        self.assertEqual(self.offers("printers", "con"), ["connex350"])
        for words in (["info", ""], ["info", "-o", ""], ["voxelize", "--voxel", ""], ["what", "-"]):
            self.assertEqual(self.offers(*words), [])  # Bash then offers files.

    def test_through_bash(self):
        for name in ("lamvox", "lamvox-bitmap"):
            os.symlink(harness.LAMVOX, name)
        script = """PATH=$PWD:$PATH; source "$0"
                    [[ $(complete -p "$1") =~ default.*-F\\ ([^ ]+) ]] || exit
                    COMP_WORDS=("$@" later) COMP_CWORD=$(($# - 1))
                    "${BASH_REMATCH[1]}" "$1" && echo "${COMPREPLY[*]}" """
        for line, expected in [("lamvox voxeli", "voxelize"), ("lamvox bitmap --inv", "--invert"),
                               ("lamvox bitmap --pixels = p", "palette"),
                               ("lamvox-bitmap --pixels m", "mono")]:
            with self.subTest(line):
                offered = self.outside("bash", "-c", script, harness.ROOT / "src/cli/lamvox.bash",
                                       *line.split())
                self.assertEqual(offered.strip(), expected)


if __name__ == "__main__":
    unittest.main()
