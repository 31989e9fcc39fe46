"""Every command that the manual, the README and --help show is run, in a copy of the samples."""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

import harness
import lvox
import solids
from dems import dem

# Exit status 1 is an answer. Any worse one, in any stage, ends the script.
PRELUDE = """set -o pipefail
trap 'for status in "${PIPESTATUS[@]}"; do ((status <= 1)) || exit "$status"; done' ERR
less() { cat; }
sbatch() { # Runs an array job here and now, with none of Slurm.
    local last=1
    [[ $* =~ --array=1-([0-9]+) ]] && last=${BASH_REMATCH[1]}
    for task in $(seq "$last"); do SLURM_ARRAY_TASK_ID=$task sh -c "${!#}" >&2 || return 2; done
}
"""

# The files that examples speak of as the reader's own.
STAND_INS = """
lamvox convert part.stl -o part.obj
lamvox convert part.stl -o scan.ply
lamvox slice --layer 0.5 part.stl -o part.slc
lamvox slice --layer 2 elbow.stl -o scan.slc
lamvox raster --width 2 part.slc -o part.plan
lamvox voxelize --voxel 0.2 part.stl -o part.lvox
lamvox transform --scale 0.5 part.stl -o channels.stl
lamvox convert scan.lvox -o scan.nrrd
mkdir ct disc && cp phantom.dcm ct && cp phantom.dcm disc
cp bosses.xml part.xml
cp cantilever.fem part.fem
printf '2019.1\\n1 9 0 0 1 0 0 1\\n1 1\\n0.75\\n' > part.sh
"""


def calls_lamvox(block):
    """Tell a script from a display of something else, such as messages."""
    return re.search(r"(?m)(^|[|(] ?)\s*lamvox [a-z]+( |$)", block) and "$ lamvox" not in block


def displays(page):
    """Return the displays of a man page, as plain text."""
    found = re.findall(r"(?ms)^\.Dl ([^\n]*)|^\.Bd -literal[^\n]*\n(.*?)^\.Ed", page)
    return [re.sub(r"\\([-&e])", lambda escape: {"-": "-", "&": "", "e": "\\"}[escape[1]], a or b)
            for a, b in found]


def code_blocks(page):
    """Return the shell blocks and the indented ones of a Markdown page."""
    return [a or b for a, b in re.findall(r"(?ms)^```sh\n(.*?)^```|\n\n((?: {4}[^\n]*\n)+)", page)]


def shell(script, folder):
    """Run a script with the program on its path."""
    path = f"{harness.LAMVOX.parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(["bash", "-c", PRELUDE + script + "\nexit 0"], cwd=folder, text=True,
                          env={**os.environ, "PATH": path, "HOME": str(folder)},
                          stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, timeout=5 * harness.TIMEOUT, check=False)


@unittest.skipIf(b"__asan_init" in harness.LAMVOX.read_bytes(), "too slow under a sanitizer")
class Examples(harness.TestCase):
    @classmethod
    def setUpClass(cls):
        holder = tempfile.TemporaryDirectory(prefix="lamvox-test-")
        cls.addClassCleanup(holder.cleanup)
        cls.files = files = Path(shutil.copytree(harness.ROOT / "samples", f"{holder.name}/files",
                                                 copy_function=shutil.copyfile))
        files.chmod(0o755)
        solids.write_stl(files / "part.stl", solids.box((0, 0, 0), (8, 12, 4)))
        lvox.write(files / "scan.lvox", lvox.Voxels(np.pad(np.full((4, 4, 4), 900), 4), (0.4,) * 3,
                                                    grey={}))
        slope = np.add.outer(np.arange(4), np.arange(60))
        (files / "hills.dem").write_bytes(dem(slope))
        Image.fromarray(slope.astype("u1")).save(files / "heights.png")
        done = shell("set -e" + STAND_INS, files)
        assert done.returncode == 0, done.stderr

    def run_in_turn(self, blocks):
        """Run the examples of one page in a fresh folder, which is returned."""
        folder = Path(shutil.copytree(self.files, tempfile.mkdtemp(dir="."), dirs_exist_ok=True))
        for block in filter(calls_lamvox, blocks):
            if "parallel" in block and not shutil.which("parallel"):
                self.skipTest("GNU parallel is not installed")
            done = shell(block, folder)
            self.assertEqual(done.returncode, 0, f"{block}\n{done.stderr}")
            self.assertNotRegex(done.stderr, harness.SANITIZER_REPORT)
        return folder

    def test_man_pages(self):
        for page in sorted(harness.ROOT.glob("man/*.[17]")):
            blocks = displays(page.read_text("utf-8"))
            with self.subTest(page.name):
                self.assertTrue(page.suffix == ".7" or any(map(calls_lamvox, blocks)))
                if page.name != "lamvox-bitmap.1":
                    shutil.rmtree(self.run_in_turn(blocks))

    def test_the_recipes_for_shares_give_the_whole_job(self):
        page = (harness.ROOT / "man/lamvox-bitmap.1").read_text("utf-8")
        folder = self.run_in_turn(displays(page))
        self.lamvox(["bitmap --printer jet -o whole", harness.BRACKET])
        self.assertEqual(harness.snapshot(folder / "shared"), harness.snapshot("whole"))
        self.assertEqual(harness.snapshot(folder / "tray"), harness.snapshot(folder / "layers"))

    def test_readme_and_format_pages(self):
        for page in [harness.ROOT / "README.md", *sorted(harness.ROOT.glob("formats/*.md"))]:
            with self.subTest(page.name):
                self.run_in_turn(code_blocks(page.read_text("utf-8")))

    def test_help(self):
        for verb in self.verbs():
            text = self.lamvox([verb, "--help"]).text
            example = text.partition("\nExample:\n")[2].partition("\n\n")[0]
            with self.subTest(verb):
                self.assertTrue(calls_lamvox(example))
                before = ["lamvox bitmap --voxel 0.5 part.stl -o layers"] if verb == "diff" else []
                self.run_in_turn([*before, example])


if __name__ == "__main__":
    unittest.main()
