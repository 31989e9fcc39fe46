"""Output appears whole or not at all, and replaces only what it should."""

import os
import pty
import resource
import signal
import time
import unittest
from pathlib import Path

import numpy as np

import harness
import lvox
import stacks

STREAM = lvox.encode(np.random.default_rng(1).integers(0, 3, (120, 30, 40)))
TALL, LOW = lvox.encode(np.ones((5, 2, 2))), lvox.encode(np.full((2, 2, 2), 2))
WRITERS = ("voxelize -o new", "voxelize -o old.lvox", "support -o new --report new.json",
           "bitmap -o new", "bitmap -o old --force")


def file_size_limit(size):
    """Return what makes a child process see a disk that fills up at that size of file."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


class Failures(harness.TestCase):
    def setUp(self):
        super().setUp()
        Path("old.lvox").write_bytes(TALL)
        self.lamvox("bitmap -o old old.lvox")

    def start_half_way(self, command, disposition=signal.SIG_DFL, number=signal.SIGINT):
        """Start a command on most of a stream, and wait until it has begun its output."""
        process = self.start(command, preexec_fn=lambda: signal.signal(number, disposition))
        process.stdin.write(STREAM[:-100])
        process.stdin.flush()
        begun = "**/.lamvox-*/*.png" if "bitmap" in command else ".lamvox-*"
        deadline = time.monotonic() + harness.TIMEOUT
        while not any(Path().glob(begun)):
            self.assertIsNone(process.poll())
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.005)
        return process

    def test_a_cut_or_corrupt_stream(self):
        changed = bytearray(STREAM)
        changed[-500] ^= 1
        for command in (*WRITERS, "info -o new"):
            for data, pattern in [(STREAM[:-5000], r"cut short after 11\d of its 120 layers"),
                                  (STREAM[:-20], "without its end record"),
                                  (changed, "layer 119 is corrupt"), (b"", "no data"),
                                  (STREAM + STREAM, "more data follows")]:
                with self.subTest(command=command, pattern=pattern):
                    self.assert_refused(command, f"standard input: .*{pattern}", data)

    def test_a_full_disk(self):
        for command in WRITERS:
            with self.subTest(command):
                self.assert_refused(command, "(new|old).*: cannot write: File too large", STREAM,
                                    preexec_fn=file_size_limit(200))

    def test_a_disk_that_fills_at_the_last_byte(self):
        size = len(self.lamvox("voxelize", STREAM).out)
        self.assert_refused("voxelize -o old.lvox", "cannot write", STREAM,
                            preexec_fn=file_size_limit(size - 1))
        self.assert_refused("bitmap -o old --force", "manifest.xml: cannot write", LOW,
                            preexec_fn=file_size_limit(200))

    @unittest.skipUnless(os.path.exists("/dev/full"), "there is no /dev/full")
    def test_a_full_device(self):
        for command in ("voxelize", "support --report new.json", "info", "info --json", "printers",
                        "--help", "--version", "info --help"):
            with self.subTest(command), open("/dev/full", "wb") as full:
                self.assert_refused(command, "standard output: cannot write: No space", STREAM,
                                    stdout=full)

    def test_a_signal(self):
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            for command in WRITERS:
                with self.subTest(command=command, signal=number), self.assert_nothing_written():
                    process = self.start_half_way(command, number=number)
                    process.send_signal(number)
                    process.wait(harness.TIMEOUT)
                    self.finish(process, status=-number, says="unfinished output is discarded")

    def test_a_signal_that_the_parent_ignores_stays_ignored(self):
        process = self.start_half_way("bitmap -o new", signal.SIG_IGN, signal.SIGHUP)
        process.send_signal(signal.SIGHUP)
        self.finish(process, STREAM[-100:])
        self.assert_same(stacks.Stack("new").values(), lvox.decode(STREAM).values)

    def test_a_kill_leaves_only_hidden_files_which_stop_no_later_job(self):
        os.mkdir("empty")
        for folder in ("empty", "new"):
            process = self.start_half_way(f"bitmap -o {folder}")
            process.kill()
            self.finish(process, status=-signal.SIGKILL)
            self.assertEqual(list(Path().glob(f"{folder}/[!.]*")), [])
            self.lamvox(f"bitmap -o {folder}", LOW)

    def test_a_stage_that_fails_fails_the_later_ones(self):
        Path("cut.lvox").write_bytes(STREAM[:-3000])
        for first, pattern in [("voxelize missing.stl", "missing.stl: cannot open"),
                               ("voxelize cut.lvox", "cut.lvox: .*cut short")]:
            with self.subTest(first), self.assert_nothing_written():
                self.pipe(first, "support", "bitmap -o new", status=[2, 2, 2],
                          says=[pattern, "^lamvox support: standard input: ", "^lamvox bitmap: "])

    def test_a_reader_that_leaves_ends_the_writer_quietly(self):
        reading, writing = os.pipe()
        os.close(reading)
        with self.assert_nothing_written(), open(writing, "wb") as pipe:
            self.lamvox("support --report new.json", STREAM, status=-signal.SIGPIPE, stdout=pipe)

    def test_a_place_that_cannot_be_written(self):
        for command, pattern in [("voxelize -o missing/new", "missing/new: .*No such file"),
                                 ("voxelize -o old", "old: .*Is a directory"),
                                 ("bitmap -o old.lvox --force", "old.lvox: .*folder"),
                                 ("support -o new --report missing/r", "missing/r: "),
                                 ("support -o new --report new", "cannot both"),
                                 ("voxelize -o new.stl", "new.stl: .*stl, only lvox")]:
            with self.subTest(command):
                self.assert_refused(command, pattern, LOW)


class Files(harness.TestCase):
    def test_a_file_is_replaced_and_keeps_its_permissions_and_links(self):
        Path("real").write_bytes(STREAM)
        os.chmod("real", 0o640)
        os.symlink("real", "link")
        self.lamvox("voxelize -o link", LOW)
        self.assertEqual(lvox.read("real").size, (2, 2, 2))
        self.assertEqual((os.stat("real").st_mode & 0o777, os.readlink("link")), (0o640, "real"))

    def test_the_input_may_be_the_output(self):
        Path("part").write_bytes(harness.BRACKET.read_bytes())
        expected = self.lamvox("voxelize --voxel 1 part").out
        self.lamvox("voxelize --voxel 1 part -o part")
        self.assertEqual(harness.snapshot(), {"part": expected})

    def test_new_output_follows_the_umask(self):
        self.lamvox("voxelize -o file", LOW, umask=0o027)
        self.lamvox("bitmap -o folder/", LOW, umask=0o027)
        for path, mode in {"file": 0o640, "folder": 0o750, "folder/manifest.xml": 0o640}.items():
            self.assertEqual(os.stat(path).st_mode & 0o777, mode)


class Folders(harness.TestCase):
    def test_a_folder_with_files_needs_force(self):
        os.mkdir("out")
        self.lamvox("bitmap -o out", TALL)
        self.assert_refused("bitmap -o out", "out: .*not empty.*--force", LOW)

    def test_force_leaves_no_stale_layer_and_touches_nothing_else(self):
        for number, earlier in enumerate(("slice_", "other")):
            out, fresh = Path(f"out{number}"), f"fresh{number}"
            self.lamvox(f"bitmap -o {out} --prefix {earlier}", TALL)
            (out / "sub").mkdir()
            foreign = dict.fromkeys(["notes.txt", ".hidden", "slice_0001.png.bak", "slice_a.png",
                                     "other0005.png", "photo1.png", "sub/slice_0004.png"], b"mine")
            for name, content in foreign.items():
                (out / name).write_bytes(content)
            self.lamvox(f"bitmap -o {out} --force", LOW)
            self.lamvox(f"bitmap -o {fresh}", LOW)
            self.assertEqual(harness.snapshot(out),
                             {**harness.snapshot(fresh), **foreign, "sub": None})

    def test_stale_layers_go_even_if_their_manifest_is_lost(self):
        self.lamvox("bitmap -o out", TALL)
        Path("out/manifest.xml").write_text("not XML")
        self.lamvox("bitmap -o out --force", LOW)
        self.assertEqual(sorted(os.listdir("out")),
                         ["manifest.xml", "slice_0000.png", "slice_0001.png"])

    def test_an_obstacle_leaves_the_earlier_job_whole(self):
        self.lamvox("bitmap -o out", LOW)
        os.mkdir("out/slice_0003.png")
        self.assert_refused("bitmap -o out --force", "slice_0003.png: cannot replace", TALL)


class Terminal(harness.TestCase):
    def setUp(self):
        super().setUp()
        self.screen, self.terminal = pty.openpty()
        self.addCleanup(os.close, self.screen)
        self.addCleanup(os.close, self.terminal)

    def shown(self):
        """Return what has been written to the terminal."""
        os.write(self.terminal, b"\0")
        text = b""
        while not text.endswith(b"\0"):
            text += os.read(self.screen, 4096)
        return text[:-1].decode()

    def test_it_gets_text_but_no_binary_data(self):
        for verb in ("voxelize", "support"):
            self.assert_refused(verb, "terminal; use -o", LOW, stdout=self.terminal)
        self.assertEqual(self.shown(), "")
        self.lamvox("info", LOW, stdout=self.terminal)
        self.assertIn("voxels", self.shown())

    def test_it_is_not_waited_on_for_input(self):
        self.assert_refused("info", "no input: name a file", stdin=self.terminal)

    def test_only_the_last_stage_of_long_work_draws_progress(self):
        cases = [("bitmap -o out", True), ("voxelize", False), ("bitmap -q -o quiet", False)]
        stages = []
        with open(os.devnull, "wb") as nowhere:
            for command, _ in cases:
                last = {"stdout": nowhere} if "bitmap" in command else {}
                stages.append(self.start(command, {"TERM": "xterm"}, stderr=self.terminal, **last))
                stages[-1].stdin.write(STREAM[:-40000])
                stages[-1].stdin.flush()
        time.sleep(0.7)  # Work that is shorter draws nothing.
        for stage, (command, draws) in zip(stages, cases):
            self.finish(stage, STREAM[-40000:])
            with self.subTest(command):
                self.assertRegex(self.shown(), r"\d+ of 120 layers.*\r\x1b\[K$" if draws else "^$")


if __name__ == "__main__":
    unittest.main()
