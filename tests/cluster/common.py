"""What the checks share: cases, commands and the comparison of results."""
import json
import os
import shutil
import subprocess
import time
import unittest
from pathlib import Path
from tempfile import mkdtemp

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUILD", ROOT / "build")).resolve()
PROGRAM = str(BUILD / "shearwater")
# Ranks outnumber the cores, so they sleep while they wait.
CROWDED = [
    "--allow-run-as-root",
    "--oversubscribe",
    "--bind-to",
    "none",
    "--mca",
    "mpi_yield_when_idle",
    "1",
    "-x",
    f"LD_PRELOAD={BUILD}/tests/nap.so",
]
CASE = """
[flow]
reynolds = 1500
[grid]
nx = 14
ny = 25
nz = 10
[time]
end = 2
dt = 0.05
[initial]
kind = oblique
energy = 1e-4
noise = 0.1
[control]
kind = blowing
interval = 0.5
[optimizer]
iterations = 3
verify = no
[output]
figures = no
"""


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def require(*programs, root=False):
    if root and os.geteuid() != 0:
        raise unittest.SkipTest("it needs the rights of root")
    for program in programs:
        if not shutil.which(program):
            raise unittest.SkipTest(f"{program} is not installed; see make setup-cluster")


def call(*words, status=0, **options):
    done = subprocess.run(
        [str(word) for word in words],
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
        timeout=600,
        **options,
    )
    if status is not None and done.returncode != status:
        raise AssertionError(
            f"{done.args} ended with {done.returncode}:\n{done.stdout}{done.stderr}"
        )
    return done


def wait_for(condition, seconds, what):
    """Returns the seconds that it took."""
    start = time.monotonic()
    while not condition():
        if time.monotonic() - start > seconds:
            raise AssertionError(f"waited {seconds} s in vain for {what}")
        time.sleep(0.05)
    return time.monotonic() - start


def summary(folder):
    return json.loads((Path(folder) / "summary.json").read_text())


def printed(output):
    return dict(line.split(None, 1) for line in output.splitlines() if " " in line.strip())


def tell(text):
    print(f"\n    {text}", end=" ", flush=True)


class Check(unittest.TestCase):
    """Each works in a folder of its own, which has case.ini."""

    def setUp(self):
        self.folder = Path(mkdtemp(prefix="shearwater-"))
        self.addCleanup(shutil.rmtree, self.folder)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        os.environ["XDG_CACHE_HOME"] = str(self.folder / "cache")
        Path("case.ini").write_text(CASE)

    def assert_same(self, first, second, tolerance=1e-12):
        """The final velocity, and the objective."""
        from scipy.io import netcdf_file

        with netcdf_file(f"{first}/field.nc", mmap=False) as a, netcdf_file(
            f"{second}/field.nc", mmap=False
        ) as b:
            difference = max(
                abs(a.variables[name][:] - b.variables[name][:]).max() for name in "uvw"
            )
        error = abs(summary(first)["objective"] / summary(second)["objective"] - 1)
        tell(f"{first} and {second} differ by {difference:.1e}, and in J by {error:.1e}")
        self.assertLessEqual(max(difference, error), tolerance)
