"""Three hosts, made as network namespaces that reach one another and nothing else."""
import os
import signal
import subprocess
import unittest
from pathlib import Path

from common import CROWDED, PROGRAM, ROOT, Check, call, require, sets, summary, tell, wait_for

PREFIX = f"shearwater-{os.getpid()}-"
NETWORK = "10.213.7"
ENTER = str(ROOT / "tests/cluster/enter-host")
HOSTS = (1, 2, 3)


def ip(host, words):
    call("ip", "-n", f"{PREFIX}{host}", *words.split())


def setUpModule():
    require("ip", "tc", "unshare", "mpirun.openmpi", root=True)
    os.environ["HOST_PREFIX"] = PREFIX
    for host in ("switch", *HOSTS):
        made = call("ip", "netns", "add", f"{PREFIX}{host}", status=None)
        if made.returncode != 0:
            raise unittest.SkipTest(f"no network namespace can be made: {made.stderr.strip()}")
        unittest.addModuleCleanup(remove_host, host)
    ip("switch", "link add name bridge type bridge")
    ip("switch", "link set dev bridge up")
    for host in HOSTS:
        ip("switch", f"link add port{host} type veth peer name eth0 netns {PREFIX}{host}")
        ip("switch", f"link set port{host} master bridge up")
        ip(host, f"address add {NETWORK}.{host}/24 dev eth0")
        ip(host, "link set eth0 up")
        ip(host, "link set lo up")


def processes(host):
    return [int(word) for word in call("ip", "netns", "pids", f"{PREFIX}{host}").stdout.split()]


def remove_host(host):
    for process in processes(host):
        os.kill(process, signal.SIGKILL)
    call("ip", "netns", "delete", f"{PREFIX}{host}")


def ranks_on(host):
    found = []
    for process in processes(host):
        try:
            if os.readlink(f"/proc/{process}/exe") == PROGRAM:
                found.append(process)
        except OSError:
            pass
    return found


def across(hosts, *words, crowded=True):
    """The command for one rank on each of so many hosts, with TCP alone between them."""
    return [
        ENTER,
        f"{NETWORK}.1",
        "exec",
        "mpirun.openmpi",
        *(CROWDED if crowded else CROWDED[:4]),
        "-x",
        "XDG_CACHE_HOME",
        "--host",
        ",".join(f"{NETWORK}.{host}" for host in HOSTS[:hosts]),
        "--mca",
        "plm_rsh_agent",
        ENTER,
        "--mca",
        "plm_rsh_no_tree_spawn",
        "1",
        "--mca",
        "pml",
        "ob1",
        "--mca",
        "btl",
        "self,tcp",
        "--mca",
        "btl_tcp_if_include",
        f"{NETWORK}.0/24",
        "--mca",
        "oob_tcp_if_include",
        f"{NETWORK}.0/24",
        PROGRAM,
        *words,
    ]


def sent(host):
    return int(
        call(
            "ip",
            "netns",
            "exec",
            f"{PREFIX}{host}",
            "cat",
            "/sys/class/net/eth0/statistics/tx_bytes",
        ).stdout
    )


class Hosts(Check):
    def test_run_and_optimize_agree_with_serial(self):
        for command in ("run", "optimize"):
            before = sent(3)
            call(PROGRAM, command, "case.ini", "-o", f"serial_{command}")
            call(*across(3, command, "case.ini", "-o", command))
            self.assertGreater(sent(3) - before, 1e6)
            self.assert_same(command, f"serial_{command}")

    def test_a_stopped_search_resumes(self):
        line = ["optimize", "case.ini", *sets("optimizer.iterations=12"), "--resume", "-o"]
        call(PROGRAM, *line, "serial")
        with subprocess.Popen(
            across(3, *line, "parts"), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as job:
            table = Path("parts/iterations.csv")
            wait_for(
                lambda: table.exists() and table.read_text().count("\n") > 2, 60, "an iteration"
            )
            job.send_signal(signal.SIGUSR1)
            self.assertEqual(job.wait(60), 75)
        self.assertEqual(summary("parts")["status"], "stopped")
        self.assertIn("resuming after iteration", call(*across(3, *line, "parts")).stderr)
        self.assert_same("parts", "serial")

    def test_the_death_of_one_rank_ends_all_and_the_run_resumes(self):
        line = ["run", "case.ini", *sets("time.end=40", "output.restart_every=2"), "--resume", "-o"]
        call(*across(3, *line, "whole"))
        with subprocess.Popen(
            across(3, *line, "parts"), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as job:
            wait_for(Path("parts/restart.nc").exists, 60, "a restart file")
            os.kill(*ranks_on(2), signal.SIGKILL)
            seconds = wait_for(lambda: not any(map(processes, HOSTS)), 30, "all to end")
            tell(f"all ended after {seconds:.1f} s")
            self.assertNotEqual(job.wait(), 0)
        self.assertIn("resuming at time", call(*across(3, *line, "parts")).stderr)
        self.assert_same("parts", "whole", 0)

    def step_seconds(self, name, *grid):
        call(
            *across(
                2,
                "run",
                "case.ini",
                "-o",
                name,
                *sets(*grid, "time.end=0.1", "time.dt=0.005"),
                crowded=False,
            )
        )
        return summary(name)["seconds_per_step"]

    def test_a_slow_link_costs_what_the_manual_says(self):
        """168 N (n - 1) / (n^2 B) seconds a step. The link is slow enough to hide the work."""
        grid, points, rate = ("grid.nx=64", "grid.ny=65", "grid.nz=64"), 64 * 65 * 64, 50e6
        free = self.step_seconds("free", *grid)
        for host in HOSTS[:2]:
            limit = ["tc", "-n", f"{PREFIX}{host}", "qdisc"]
            added = call(
                *limit,
                "add",
                "dev",
                "eth0",
                "root",
                "tbf",
                "rate",
                f"{8 * rate:.0f}bit",
                "burst",
                "128kb",
                "latency",
                "200ms",
                status=None,
            )
            if added.returncode != 0:
                self.skipTest(f"the rate of a link cannot be limited: {added.stderr.strip()}")
            self.addCleanup(call, *limit, "del", "dev", "eth0", "root")
        limited, messages = self.step_seconds("limited", *grid), 168 * points / (4 * rate)
        tell(
            f"a step takes {free:.3f} s, and at {rate / 1e6:.0f} MB/s {limited:.3f} s; "
            f"the model's messages take {messages:.3f} s"
        )
        self.assertGreater(limited, 0.9 * messages)
        self.assertLess(limited, 1.25 * (free + messages))
