"""runs/slurm.sh under a Slurm of its own, whose one node is this machine, on loopback."""
import os
import shutil
import socket
import subprocess
import unittest
from pathlib import Path
from tempfile import mkdtemp

from common import BUILD, PROGRAM, ROOT, Check, call, require, sets, summary, wait_for

CONFIGURATION = """
ClusterName=shearwater
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket={home}/munge.socket,cred_expire=5
StateSaveLocation={home}
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=2
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=YES
"""


def start(*words):
    """In a namespace whose host name is that of loopback, to which the daemons then bind."""
    daemon = subprocess.Popen(
        ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "-", *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    unittest.addModuleCleanup(daemon.wait)
    unittest.addModuleCleanup(daemon.terminate)


def free_port():
    with socket.socket() as trial:
        trial.bind(("127.0.0.1", 0))
        return trial.getsockname()[1]


def setUpModule():
    require("slurmctld", "slurmd", "sbatch", "munged", "unshare", "mpirun", root=True)
    home = Path(mkdtemp(prefix="shearwater-slurm-"))
    unittest.addModuleCleanup(shutil.rmtree, home)
    home.chmod(0o755)
    (home / "munge.key").touch(0o600)
    (home / "munge.key").write_bytes(os.urandom(128))
    (home / "slurm.conf").write_text(
        CONFIGURATION.format(home=home, ports=(free_port(), free_port()))
    )
    os.environ["SLURM_CONF"] = str(home / "slurm.conf")
    start(
        "munged",
        "--foreground",
        "--force",
        f"--socket={home}/munge.socket",
        f"--key-file={home}/munge.key",
        f"--pid-file={home}/munge.pid",
        f"--seed-file={home}/munge.seed",
    )
    try:
        wait_for((home / "munge.socket").exists, 10, "munged")
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", "localhost")
        wait_for(
            lambda: call("sinfo", "-h", "-o", "%t", status=None).stdout.strip() == "idle",
            60,
            "its node",
        )
    except AssertionError as error:
        logs = "".join(log.read_text()[-400:] for log in home.glob("*.log"))
        raise unittest.SkipTest(f"Slurm cannot start here: {error}\n{logs}")
    unittest.addModuleCleanup(call, "scancel", "--user=root")


def set_limit(minutes):
    for job in call("squeue", "-h", "-r", "-o", "%i").stdout.split():
        call("scontrol", "update", f"JobId={job}", f"TimeLimit={minutes}")


def job_log():
    return call("cat", "job.log", status=None).stdout


def submit(options, tables, *arguments):
    """Slurm looks at the clock every half minute. So the first submission is kept slow, and its
    limit is cut to a minute once each table has an iteration. The second has time enough."""
    environment = dict(
        os.environ,
        SHEARWATER=str(Path("slowed").resolve()),
        OMPI_ALLOW_RUN_AS_ROOT="1",
        OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
        OMPI_MCA_btl="self,vader",
        OMPI_MCA_oob_tcp_if_include="lo",
        OMPI_MCA_mpi_yield_when_idle="1",
        OMPI_MCA_rmaps_base_oversubscribe="1",
        LD_PRELOAD=f"{BUILD}/tests/nap.so",
    )
    Path("slowed").write_text(
        f'#!/bin/sh\n[ -n "$SLURM_RESTART_COUNT" ] || export NAP_AT_SAVING=1\nexec {PROGRAM} "$@"\n'
    )
    Path("slowed").chmod(0o755)
    call(
        "sbatch",
        "--nodes=1",
        "--cpus-per-task=1",
        "--time=10",
        "--signal=B:USR1@60",
        "--output=job.log",
        *options.split(),
        ROOT / "runs/slurm.sh",
        *arguments,
        env=environment,
    )
    try:
        wait_for(
            lambda: all(
                table.exists() and table.read_text().count("\n") > 2 for table in map(Path, tables)
            ),
            60,
            "an iteration",
        )
        set_limit(1)
        wait_for(lambda: job_log().count("stopped by a signal") == len(tables), 90, "the warning")
        set_limit(10)
        wait_for(lambda: not call("squeue", "-h").stdout, 200, "the jobs to end")
    except AssertionError as error:
        raise AssertionError(f"{error}:\n{call('squeue').stdout}{job_log()}") from None
    return job_log()


class Slurm(Check):
    SEARCH = sets("optimizer.iterations=20", "optimizer.tolerance=0", "output.restart_every=1")

    def test_a_job_is_stopped_requeued_and_finished(self):
        call(PROGRAM, "optimize", "case.ini", "-o", "whole", *self.SEARCH)
        log = submit(
            "--ntasks-per-node=2", ["parts/iterations.csv"], "case.ini", "parts", *self.SEARCH
        )
        self.assertEqual(log.count("stopped by a signal"), 1, log)
        self.assertIn("resuming after iteration", log)
        self.assertEqual(summary("parts")["status"], "done")
        self.assert_same("parts", "whole")

    def test_so_is_each_task_of_an_array(self):
        sweep = [*self.SEARCH, *sets("sweep.flow.reynolds=1000,1500")]
        call(PROGRAM, "campaign", "case.ini", "-o", "whole", *sweep)
        log = submit(
            "--ntasks-per-node=1 --array=1-2",
            [f"parts/member_00{n}/iterations.csv" for n in (1, 2)],
            "case.ini",
            "parts",
            *sweep,
        )
        self.assertEqual(log.count("resuming after iteration"), 2, log)
        self.assertEqual(summary("parts")["done"], 2)
        for member in ("member_001", "member_002"):
            self.assert_same(f"parts/{member}", f"whole/{member}")
