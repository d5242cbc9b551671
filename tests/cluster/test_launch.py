"""Binding to cores, another library's launcher, MPICH, and the memory of a large search."""
import os
import re
import subprocess
from pathlib import Path

from common import (
    BUILD,
    CROWDED,
    PROGRAM,
    ROOT,
    Check,
    call,
    printed,
    require,
    sets,
    tell,
    wait_for,
)

UNITS = {"MiB": 2**-10, "GiB": 1}


def descendants(process):
    children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    return [found for child in children for found in (int(child), *descendants(child))]


def cores_of(process):
    return set().union(
        *(os.sched_getaffinity(int(task)) for task in os.listdir(f"/proc/{process}/task"))
    )


def gibibytes(text):
    number, unit = text.split()
    return float(number) * UNITS[unit]


class Launch(Check):
    def start_bound(self, *words):
        if len(os.sched_getaffinity(0)) < 2:
            self.skipTest("it needs two cores")
        environment = {name: value for name, value in os.environ.items() if "OMP_" not in name}
        job = subprocess.Popen(
            [
                PROGRAM,
                *words,
                "case.ini",
                "-o",
                "out",
                *sets("time.end=1e4", "control.interval=1e3"),
            ],
            env=dict(environment, OMP_PROC_BIND="close", OMP_PLACES="threads"),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.addCleanup(job.wait)
        self.addCleanup(job.kill)
        return job

    def test_bound_threads_have_all_the_cores(self):
        job = self.start_bound("run")
        wait_for(Path("out/restart.nc").exists, 30, "a restart file")
        self.assertEqual(cores_of(job.pid), os.sched_getaffinity(0))

    def test_the_members_of_a_campaign_are_not_bound_to_one_core(self):
        job = self.start_bound(
            "campaign", *sets("sweep.flow.reynolds=1000,1500", "campaign.command=run")
        )
        wait_for(Path("out/member_002/restart.nc").exists, 30, "the second member")
        self.assertEqual(
            [cores_of(member) for member in descendants(job.pid)], 2 * [os.sched_getaffinity(0)]
        )

    def test_two_threads_share_one_plane_pair(self):
        """A benchmark: it needs two idle cores."""
        if len(os.sched_getaffinity(0)) < 2:
            self.skipTest("it needs two cores")
        gains = []
        for points in (128, 256, 512):
            one, two = map(float, call(BUILD / "tests/cluster/one_pair", points).stdout.split())
            gains.append(one / two)
            tell(
                f"{points} x {points}: {1e3 * one:.3g} ms on one thread, "
                f"{one / two:.2f} times less on two"
            )
        self.assertGreater(min(gains[1:]), 1.7)

    def test_the_mpi_tests_pass_with_mpich_and_each_build_refuses_the_other_launcher(self):
        require("mpicc.mpich", "mpirun.mpich", "mpirun.openmpi")
        build = BUILD / "mpich"
        environment = {
            name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "BUILD")
        }
        tests = call(
            "make",
            "-C",
            ROOT,
            "test",
            f"BUILD={build}",
            "MPICC=mpicc.mpich",
            "OPTIMIZE=-O1",
            f"TESTS={build}/tests/cli/test_mpi",
            env=dict(environment, TEST_MPIRUN="mpirun.mpich -launcher fork -hosts localhost"),
        ).stdout
        tell(re.search(r"\d+ passed, 0 failed, 0 skipped", tests)[0])
        for launcher in (
            ["mpirun.mpich", "-n", 2, PROGRAM],
            ["mpirun.openmpi", *CROWDED, "-n", 2, build / "shearwater"],
        ):
            self.assertIn(
                "another MPI library", call(*launcher, "run", "case.ini", status=2).stderr
            )
        self.assertFalse(Path("results").exists())

    def test_only_the_first_rank_holds_the_optimiser(self):
        """256 x 129 x 256 with 100 knots, up to the first gradient, when all is allocated."""
        require("mpirun.openmpi")
        case = [
            "case.ini",
            *sets(
                "grid.nx=256",
                "grid.ny=129",
                "grid.nz=256",
                "time.end=0.099",
                "time.dt=0.001",
                "control.interval=0.001",
                "adjoint.snapshots=2",
                "initial.noise=0",
            ),
        ]
        serial = call(PROGRAM, "check", *case, status=None)
        if serial.returncode == 4:
            self.skipTest(serial.stderr.strip())
        whole = gibibytes(printed(serial.stdout)["optimize.memory"])
        launcher = ["mpirun.openmpi", *CROWDED, "-n", "8", PROGRAM]
        predicted = printed(call(*launcher, "check", *case).stdout)
        with open("log", "w") as log, subprocess.Popen(
            [*launcher, "optimize", *case, "-o", "out", *sets("objective.end=0.002")],
            stdout=log,
            stderr=log,
        ) as job:
            self.addCleanup(job.terminate)
            peaks = self.peaks_during_search(job)
            job.terminate()
        tell(
            f"serial {whole:.3g} GiB; on 8 ranks {predicted['optimize.memory']} and "
            f"{predicted['optimize.memory_other_ranks']} predicted, "
            f"{peaks[-1]:.3g} and {peaks[-2]:.3g} GiB used"
        )
        self.assertLess(peaks[-2], whole / 5)
        self.assertAlmostEqual(peaks[-1] / gibibytes(predicted["optimize.memory"]), 1, delta=0.2)
        self.assertAlmostEqual(
            peaks[-2] / gibibytes(predicted["optimize.memory_other_ranks"]), 1, delta=0.2
        )

    def peaks_during_search(self, job):
        table = Path("out/iterations.csv")
        wait_for(
            lambda: job.poll() is not None
            or (table.exists() and table.read_text().count("\n") > 1),
            900,
            "the first gradient",
        )
        self.assertIsNone(job.poll(), Path("log").read_text())
        return sorted(
            int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{rank}/status").read_text())[1]) / 2**20
            for rank in descendants(job.pid)
        )
