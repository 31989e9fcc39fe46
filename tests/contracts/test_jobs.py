"""Jobs are told apart by their fingerprints, and those that meet in one folder never mix."""

import gzip
import os
import random
import shutil
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

import harness
import lvox
import solids

GRID = "--voxel 1 --bounds 0,0,0,8,8,8"


def fingerprint(folder):
    return ElementTree.parse(Path(folder, "manifest.xml")).getroot().attrib["fingerprint"]


class Job(harness.TestCase):
    def setUp(self):
        super().setUp()
        for name, width in (("a", 5), ("b", 6)):
            solids.write_stl(f"{name}.stl", solids.box((0, 0, 0), (width, 8, 8)))
            self.lamvox(f"slice --layer 1 {name}.stl -o {name}.slc")
            values = np.random.default_rng(1).integers(0, 200, (8, 8, 8))
            values[7, 0, 0] = 30 * width  # The two differ in one voxel of the last layer.
            lvox.write(f"{name}.lvox", lvox.Voxels(values, grey={"level": 160}))
            self.lamvox(f"convert {name}.lvox -o {name}.nrrd")

    def folder(self, *stages):
        """Return the fingerprint of what a pipe writes into a new folder."""
        shutil.rmtree("new", ignore_errors=True)
        self.pipe(*stages[:-1], f"{stages[-1]} -q -o new")
        return fingerprint("new")


class Fingerprints(Job):
    def test_every_change_to_a_job_changes_it(self):
        jobs = [(f"bitmap {GRID} {name}",) for name in ("a.stl", "b.stl", "a.slc", "b.slc")]
        jobs += [(f"bitmap {name}",) for name in ("a.lvox", "b.lvox")]
        jobs += [(stage, "bitmap") for stage in (
            f"voxelize {GRID} --fill evenodd a.stl", f"implicit {GRID} x-3", f"implicit {GRID} x-4",
            f"voxelize -q {GRID} b.stl a.stl", f"voxelize -q {GRID} a.stl b.stl",
            "segment --above 99 a.nrrd", "segment --above 98 a.nrrd", "segment --above 99 b.nrrd",
            *(f"mix {GRID} --material p:1 {rest}" for rest in (
                "--material q:x a.stl", "--material q:y a.stl", "--material q:x b.stl",
                "--material q:x --seed 1 a.stl", "--material q:x --dither none a.stl")))]
        jobs += [(f"voxelize {GRID} b.stl", f"combine --op subtract - {second}", "bitmap")
                 for second in ("low.stl", "a.stl")]
        solids.write_stl("low.stl", solids.box((0, 0, 0), (5, 8, 7)))
        seen = {}
        for job in jobs:
            shard = (*job[:-1], f"{job[-1]} --shard 1/8")
            self.assertIs(seen.setdefault(self.folder(*shard), job), job)

    def test_a_part_that_moves_far_from_the_origin_changes_it(self):
        seen = set()
        for x in (5000000, 5001024, 5002048):
            Path("far.obj").write_text(
                f"v {x}.001 0 0\nv {x + 9} 0 0\nv {x} 9 0\nv {x} 0 9\n"
                "f 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n")
            seen.add(self.folder("bitmap --voxel 2 --bounds 5000000,0,0,5003000,9,9 far.obj"))
        self.assertEqual(len(seen), 3)

    def test_name_packing_pipe_threads_and_order_of_facets_do_not_count(self):
        for name, grid in (("a.stl", GRID), ("a.slc", GRID), ("a.lvox", ""), ("a.nrrd", "")):
            Path("other").write_bytes(gzip.compress(Path(name).read_bytes()))
            wanted = self.folder(f"bitmap -j1 {grid} {name}")
            self.assertEqual(self.folder(f"bitmap -j3 {grid} other --shard 2/3"), wanted)
            for shard in ("", "--shard 1/2"):
                self.assertEqual(
                    self.folder(f"voxelize --no-history {grid} other {shard}", "convert", "bitmap"),
                    wanted)
        solids.write_stl("turned.stl", np.roll(solids.box((0, 0, 0), (5, 8, 8))[::-1], 1, axis=1))
        self.assertEqual(self.folder(f"bitmap {GRID} turned.stl"),
                         self.folder(f"bitmap {GRID} a.stl"))

    def test_shards_taken_before_a_filter_fill_the_folder_as_the_whole_job_does(self):
        for source, stage in ((f"{GRID} a.stl", "mix --material top:z>5"),
                              (f"{GRID} a.slc", "mix --material p:x<3 --material q:z>4"),
                              (f"{GRID} a.stl", "mix --material p:z<3 --material q:z>=3"),
                              ("a.lvox", "mix --material dense:v>175"),
                              ("a.nrrd", "segment --above 120"),
                              ("a.lvox", "segment --above 120 --keep-grey")):
            with self.subTest(source=source, stage=stage):
                self.folder(f"{stage} {source}", "bitmap")
                shutil.rmtree("out", ignore_errors=True)
                for index in (3, 1, 4, 2):
                    self.pipe(f"voxelize {source} --shard {index}/4", stage, "bitmap -o out")
                self.assertEqual(harness.snapshot("out"), harness.snapshot("new"))

    def test_the_header_of_a_mixed_shard_does_not_depend_on_its_layers(self):
        rng = random.Random(3)
        for _ in range(10):
            weights = " ".join(f"--material m{n}:{rng.choice('xyz')}{rng.choice('<>')}"
                               f"{rng.randrange(9)}" for n in range(rng.randint(1, 3)))
            shards = [lvox.decode(self.pipe(f"voxelize {GRID} a.stl --shard {index}/4",
                                            f"mix {weights}").out) for index in range(1, 5)]
            for shard in shards:
                self.assertEqual((shard.materials, shard.keys),
                                 (shards[0].materials, shards[0].keys), weights)

    def test_a_shard_refuses_a_gap_too_small_to_foresee(self):
        shard = self.lamvox("voxelize --voxel 0.02 b.stl --layers 3:4").out
        mix = "mix --material p:hypot(hypot(x-0.07,y-0.07),z-0.07)>0.01"
        self.assert_refused(mix, "add --material 'model:0'", shard)
        self.assertEqual((self.voxels(f"{mix} --material model:0", shard).values == 2).sum(), 1)


class OneFolder(Job):
    def test_a_shard_of_a_changed_part_does_not_join(self):
        for kind, grid in (("stl", GRID), ("slc", GRID), ("lvox", ""), ("nrrd", "")):
            shutil.rmtree("out", ignore_errors=True)
            self.lamvox(f"bitmap {grid} a.{kind} --shard 1/2 -o out")
            second = f"bitmap {grid} b.{kind} --shard 2/2 -o out"
            self.assert_refused(second, "the fingerprint differs")
            self.lamvox(f"{second} --force", says="another job, by its fingerprint, so 4 files")
            findings = self.json("check out", status=1)["findings"]
            self.assertEqual([each["kind"] for each in findings], ["missing_layer"])

    def test_a_forced_shard_tells_of_the_unfinished_job_that_it_removes(self):
        for shard in ("1/4", "4/4"):
            self.lamvox(f"bitmap {GRID} a.stl --shard {shard} -o out")
        self.lamvox(f"bitmap {GRID} a.stl --flip x --shard 2/4 --force -o out", says="so 4 files")

    def test_check_finds_shards_that_were_copied_over_another_job(self):
        self.lamvox(f"bitmap {GRID} a.stl -o out")
        self.lamvox(f"bitmap {GRID} b.stl --shard 2/2 -o apart")
        shutil.copytree("apart", "out", dirs_exist_ok=True)
        self.assertEqual(
            {each["kind"]: each["count"] for each in self.json("check out", status=1)["findings"]},
            {"missing_layer": 4, "unlisted_layer": 4})
        self.lamvox("info out", says="not listed by the job: 4 images")

    def test_a_shard_does_not_replace_the_stack_that_it_reads(self):
        self.lamvox(f"bitmap {GRID} a.stl -o out")
        self.assert_refused("bitmap --force --shard 1/2 out -o out", "a file that this run reads")
        self.lamvox("bitmap --force --flip x out -o out")

    def race(self, options):
        """Run two jobs so that both have looked at the folder before either ends."""
        # A job looks at the folder once it has its header, and a pipe holds less than the rest.
        streams = [lvox.encode(np.full((count, 200, 200), 1), "raw") for count in (9, 6)]
        for number, stream in enumerate(streams):
            shutil.rmtree(f"alone{number}", ignore_errors=True)
            self.lamvox(f"bitmap {options} -o alone{number}", stream)
        runs = [self.start(f"bitmap -q {options} -o out") for _ in streams]
        for run, stream in zip(runs, streams):
            run.stdin.write(stream[:-20])
            run.stdin.flush()
        for run, stream in zip(runs, streams):
            run.stdin.write(stream[-20:])
            run.stdin.close()
        statuses = [run.wait(harness.TIMEOUT) for run in runs]
        for run in runs:
            run.stdout.close()
            run.stderr.close()
        return statuses

    def test_of_two_jobs_at_once_only_one_stays(self):
        for exists in (False, True) * 3:
            for options in ("", "--shard 1/2", "--force"):
                shutil.rmtree("out", ignore_errors=True)
                if exists:
                    os.mkdir("out")
                statuses = self.race(options)
                self.assertEqual(sorted(statuses), [0, 0 if options == "--force" else 2])
                self.assertIn(harness.snapshot("out"), [
                    harness.snapshot(f"alone{n}") for n in range(2) if statuses[n] == 0])


if __name__ == "__main__":
    unittest.main()
