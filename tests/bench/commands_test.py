"""Runs `poisson3d bench` and `poisson3d plan`: commands_test.py PROGRAM [LAUNCHER RANKS_FLAG]."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import unittest
import unittest.mock
from pathlib import Path
from typing import Any

PROGRAM = os.path.abspath(sys.argv[1])
LAUNCHER = sys.argv[2:]
needs_mpi = unittest.skipUnless(LAUNCHER, "built without MPI")


class CommandTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_program(self, line: str, ranks: int = 1, status: int = 0,
                    **variables: str) -> subprocess.CompletedProcess[str]:
        command = [PROGRAM, *line.split()]
        if ranks > 1:
            command = [*LAUNCHER, str(ranks), *command]
            variables["ASAN_OPTIONS"] = "detect_leaks=0"  # Open MPI does not free all it allocates.
        done = subprocess.run(command, cwd=self.folder, env=os.environ | variables, text=True, capture_output=True)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def report(self, line: str, ranks: int = 1) -> Any:
        result = json.loads(self.run_program(line + " --json", ranks).stdout)
        self.assertEqual(result["format_version"], 1)
        return result

    def assert_refused(self, line: str, cause: str) -> None:
        self.assertIn(cause, self.run_program(line, status=2).stderr, line)

    def write_problem(self, nx: int, ny: int, nz: int, precision: str = "double") -> None:
        """The problem that `bench scaling` solves."""
        axes = [("x", nx, "periodic"), ("y", ny, "periodic"), ("z", nz, "neumann")]
        tables = [f'[axis.{name}]\nintervals = {n}\nrange = [0, {n}]\nboundary = "{ends}"\n' for name, n, ends in axes]
        tables.append(f'density = "exp(-z / {nz})"\n[rhs]\nexpression = "x"\n')
        (self.folder / "p.toml").write_text(f'precision = "{precision}"\n{"".join(tables)}')

    def rows(self) -> list[dict[str, str]]:
        with open(self.folder / "scaling.csv", newline="", encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))


class Benchmarks(CommandTest):
    def test_cdc7600_is_within_every_published_error(self) -> None:
        result = self.report("bench cdc7600 --repeat 1")
        self.assertEqual(len({(row["routine"], row["n"]) for row in result["rows"]}), 21)
        for row in result["rows"]:
            self.assertTrue(0 < row["error"] <= row["published_error"], row)
            self.assertAlmostEqual(row["solve_speedup"] * row["solve_ms"], row["published_ms"])
        self.assertEqual([row["estimated_ms"] for row in result["three_dimensional"]], [32 * 49, 64 * 211, 128 * 926])

    def test_methods_repeats_the_published_findings(self) -> None:
        rows = [row for row in self.report("bench methods --largest 128 --repeat 1")["rows"] if row["n"] == 128]
        sor, unstabilised, *direct = rows
        # Rosmond and Faulkner's 264 is for a right side that they do not give. At the optimal rate, five digits take
        # at least n ln(1e5) / 2 pi = 235 sweeps.
        self.assertTrue(235 < sor["iterations"] < 1.5 * 264, sor)
        self.assertGreater(unstabilised["error"], 1)
        self.assertEqual({row["error"] < 1e-12 for row in direct}, {True})
        self.assertEqual([row["levels"] for row in direct if row["method"] == "facr"], list(range(7)))

    def test_text_and_markdown_hold_the_same_table(self) -> None:
        line = "bench methods --largest 16 --repeat 1 --format "
        text = [row.split() for row in self.run_program(line + "text").stdout.splitlines() if row.startswith("  16")]
        table = [row.replace("|", " ").split() for row in self.run_program(line + "markdown").stdout.splitlines()
                 if row.startswith("| 16")]
        self.assertEqual(len(text), 9)
        self.assertEqual([row[:4] for row in text], [row[:4] for row in table])

    def test_a_lost_report_is_an_error(self) -> None:
        with open("/dev/full", "w") as full:
            done = subprocess.run([PROGRAM, "bench", "methods", "--largest", "16"], stdout=full, stderr=subprocess.PIPE)
        self.assertEqual(done.returncode, 1)
        self.assertIn(b"standard output", done.stderr)


class Scaling(CommandTest):
    def test_each_run_appends_a_row(self) -> None:
        for precision in ("double", "single"):
            self.run_program(f"bench scaling --grid 12x10x7 --threads 1 --precision {precision}")
        double, single = self.rows()
        self.assertEqual([double[key] for key in ("format_version", "nx", "ny", "nz", "ranks")],
                         ["1", "12", "10", "7", "1"])
        self.assertTrue(0 < float(double["error"]) < 1e-13 < float(single["error"]) < 1e-4)

    def test_the_six_transpose_solver_is_right_and_sends_what_plan_says(self) -> None:
        cases = [(1, "1x1", "double", 2), (1, "1x1", "single", 1)]
        if LAUNCHER:
            cases += [(6, "2x3", "double", 1), (3, "3x1", "single", 1), (2, "1x2", "double", 1)]
        for ranks, layout, precision, threads in cases:
            with self.subTest(layout):
                run = self.report(f"bench scaling --solver six-transpose --grid 24x18x12 --layout {layout} --repeat 1 "
                                  f"--precision {precision} --threads {threads}", ranks)
                self.assertTrue(0 < run["error"] < (1e-13 if precision == "double" else 1e-4), run["error"])
                self.write_problem(24, 18, 12, precision)
                model = self.report(f"plan p.toml --ranks {ranks} --layout {layout}")["six_transpose_model"]
                for key in ("bytes_sent", "messages_sent"):
                    self.assertEqual(run[key], model[key], key)
        self.assertEqual({(row["method"], row["requested_method"]) for row in self.rows()}, {("six-transpose",) * 2})

    def test_warns_of_threads_on_one_core(self) -> None:
        place = f"{{{min(os.sched_getaffinity(0))}}}"
        for threads, shared in ((1, False), (2, True)):
            done = self.run_program(f"bench scaling --grid 8 --threads {threads}", OMP_PLACES=place)
            self.assertEqual("share a core" in done.stderr, shared)
        self.assertEqual([row["shared_cores"] for row in self.rows()], ["0", "1"])

    def test_leaves_another_file_alone(self) -> None:
        (self.folder / "scaling.csv").write_text("a,b\n1,2\n")
        self.assert_refused("bench scaling --grid 8", "columns")
        self.assertEqual(self.rows(), [{"a": "1", "b": "2"}])

    def test_a_file_that_a_spreadsheet_saved(self) -> None:
        path = self.folder / "scaling.csv"
        self.run_program("bench scaling --grid 8")
        text = path.read_text().replace("\n", "\r\n")
        path.write_bytes(text.encode("utf-16"))
        self.assert_refused("bench scaling --grid 8", "save it as UTF-8")
        self.assertEqual(path.read_bytes(), text.encode("utf-16"))
        path.write_bytes(text.encode("utf-8-sig"))
        self.run_program("bench scaling --grid 6")
        self.assertEqual([row["nx"] for row in self.rows()], ["8", "6"])

    def test_refuses_wrong_input(self) -> None:
        for flags, cause in (("--grid 8x8", "--grid"), ("--grid 0", "--grid"), ("--grid 9999999", "too many"),
                             ("--grid 1x1x9999999999", "at most"),
                             ("--grid 50000", "needs"), ("--layout 2x1x1", "2 ranks"), ("--layout cubes", "--layout"),
                             ("--solver six-transpose --grid 7", "even ny"),
                             ("--solver six-transpose --method facr", "do not apply"),
                             ("--csv no/such.csv", "no/such.csv"), ("--csv .", "regular file")):
            self.assert_refused("bench scaling " + flags, cause)
        self.assertEqual(list(self.folder.iterdir()), [])

    @needs_mpi
    def test_weak_grid_grows_with_the_layout(self) -> None:
        result = self.report("bench scaling --mode weak --grid 5x6x7 --layout tiles --threads 1 --repeat 1", ranks=6)
        self.assertEqual([result[key] for key in "nx ny nz px py pz nodes".split()], [10, 18, 7, 2, 3, 1, 1])
        self.assertTrue(result["shared_cores"] or len(os.sched_getaffinity(0)) >= 6)
        self.assertEqual(len(self.rows()), 1)


class Plan(CommandTest):
    @needs_mpi
    def test_counts_equal_those_of_real_runs(self) -> None:
        for ranks, precision, flags in ((4, "double", "--layout slabs --method cyclic-reduction"),
                                        (6, "single", "--layout tiles --method cyclic-reduction"),
                                        (4, "double", "--layout 2x1x2 --method fourier"),
                                        (3, "double", "--layout slabs --method facr"),
                                        (8, "single", "--layout tiles --method substructuring"),
                                        (5, "double", "--layout auto")):
            with self.subTest(flags):
                self.write_problem(20, 48, 13, precision)
                plan = self.report(f"plan p.toml --ranks {ranks} {flags}")
                run = self.report(f"bench scaling --grid 20x48x13 --precision {precision} --threads 1 {flags}", ranks)
                for key in ("method", "busy_ranks", "transposes"):
                    self.assertEqual(plan[key], run[key], key)
                for key in ("bytes_sent", "messages_sent", "total_bytes_sent", "total_messages_sent"):
                    self.assertEqual(plan["counted"][key], run[key], key)
                    self.assertGreater(run[key], 0)

    def test_plans_a_grid_that_no_machine_holds(self) -> None:
        self.write_problem(8192, 8192, 8192)
        plan = self.report("plan p.toml --ranks 1024 --layout tiles")
        share = 8 * 8192**3 // 1024
        self.assertEqual((plan["layout"], plan["counted"]["field_bytes"]), ("32x32x1", share))
        self.assertEqual(plan["six_transpose_model"]["bytes_sent"], 6 * share * 31 // 32)

    def test_a_slower_network_takes_longer(self) -> None:
        self.write_problem(32, 32, 32)
        line = "plan p.toml --ranks 4 --layout tiles --method fourier "
        fast, late, narrow = (self.report(line + flags)["predicted"]["communication_seconds"]
                              for flags in ("", "--latency 1e-3", "--bandwidth 1e6"))
        self.assertLess(fast, min(late, narrow))

    def test_ranks_that_share_a_link_take_longer_unless_all_do(self) -> None:
        self.write_problem(256, 256, 128)
        line = "plan p.toml --ranks 64 --layout tiles --ranks-a-node "
        own, shared, one_node = (self.report(line + count)["predicted"]["communication_seconds"]
                                 for count in ("1", "16", "64"))
        self.assertTrue(one_node < own < shared)

    def test_the_prediction_is_for_one_thread_whatever_this_machine_has(self) -> None:
        self.write_problem(64, 64, 64)
        seconds = []
        for threads in ("1", "4"):
            with unittest.mock.patch.dict(os.environ, OMP_NUM_THREADS=threads):
                seconds.append(self.report("plan p.toml --ranks 4")["predicted"]["compute_seconds"])
        self.assertEqual(seconds[0], seconds[1])

    def test_tiles_and_auto_prefer_equal_boxes(self) -> None:
        self.write_problem(100, 256, 40)
        self.assertEqual(self.report("plan p.toml --ranks 64 --layout tiles")["layout"], "4x16x1")
        for layout in ("tiles", "auto"):
            self.assertEqual(self.report(f"plan p.toml --ranks 64 --layout {layout}")["method"], "substructuring")
        self.assertEqual(self.report("plan p.toml --ranks 49 --layout tiles")["layout"], "7x7x1")
        self.assert_refused("plan p.toml --ranks 49 --method substructuring", "cannot fill 100 x 256 columns")

    def test_refuses_wrong_input(self) -> None:
        self.write_problem(8, 8, 8)
        for flags, cause in (("p.toml", "--ranks"), ("p.toml --ranks 0", "--ranks"), ("q.toml --ranks 2", "q.toml"),
                             ("p.toml --ranks 4 --layout 3x1", "3 ranks"),
                             ("p.toml --ranks 4 --ranks-a-node 0", "--ranks-a-node"),
                             ("p.toml --ranks 4 --bandwidth 0", "--bandwidth")):
            self.assert_refused("plan " + flags, cause)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
