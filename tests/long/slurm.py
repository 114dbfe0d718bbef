"""Real Slurm on the hosts of `hosts.py`. The controller is on `login`, which runs no job."""

import os
import re

from experiments.faults.nodes import wait_for
from tests.long.hosts import ROOT

NODES = ("n1", "n2", "n3")
_ENDED = ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "NODE_FAIL")
_CONFIGURATION = """
ClusterName=tests
SlurmctldHost=login
SlurmUser=root
AuthInfo=socket={folder}/munge,cred_expire=20
StateSaveLocation={folder}/state
SlurmctldPidFile=/run/slurmctld.pid
SlurmdPidFile=/run/slurmd.pid
SlurmdSpoolDir=/run/slurmd
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
# Nothing enforces the allocation, so it is the job that has to respect it.
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=2000
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
SlurmdTimeout=40
ReturnToService=2
GresTypes=gpu
NodeName=n[1-3] CPUs=4 RealMemory=8000 Gres=gpu:2
PartitionName=all Nodes=ALL Default=YES State=UP
"""


class Slurm:
    def __init__(self, hosts):
        self.hosts, self.jobs = hosts, []
        self._login = hosts["login"]
        folder = hosts.base / "slurm"
        (folder / "state").mkdir(parents=True)
        (folder / "slurm.conf").write_text(_CONFIGURATION.format(folder=folder))
        # Slurm counts a GPU only if it has a device, which may be any.
        (folder / "gres.conf").write_text("Name=gpu File=/dev/zero\nName=gpu File=/dev/full\n")
        hosts.environment["SLURM_CONF"] = str(folder / "slurm.conf")
        (key := folder / "key").touch(mode=0o600)
        key.write_bytes(os.urandom(128))
        munge = [f"--socket={folder}/munge", f"--key-file={key}", "--seed-file=/run/munge.seed"]
        munge += ["--pid-file=/run/munge.pid", "--foreground", "--force"]
        self._login.start("munged", *munge, log=folder / "munge.log")
        wait_for((folder / "munge").exists, 30)
        self._login.start("slurmctld", "-D", log=folder / "controller.log")
        for name in NODES:
            hosts[name].start("slurmd", "-D", log=folder / f"{name}.log")
        idle = ["sinfo", "--noheader", "--states=idle", "--responding", "--format=%D"]
        wait_for(lambda: self._login.run(*idle, check=False).strip() == str(len(NODES)))

    def run(self, *command):
        """Run one of Slurm's commands, and return its output."""
        return self._login.run(*command)

    def submit(self, *command, options=(), cwd=None, env=None):
        log = self.hosts.base / f"job-{len(self.jobs) + 1}.log"
        options = [f"--output={log}", f"--chdir={cwd or self.hosts.folder}", *options]
        script = ROOT / "cluster/slurm.sbatch"
        number = self._login.run("sbatch", "--parsable", *options, script, *command, env=env)
        self.jobs.append(Job(self, number.strip(), log))
        return self.jobs[-1]


class Job:
    def __init__(self, slurm, number, log):
        self._slurm, self.number, self._log = slurm, number, log

    @property
    def output(self):
        return self._log.read_text() if self._log.exists() else ""

    def field(self, name):
        """One of the fields of `scontrol show job`."""
        shown = self._slurm.run("scontrol", "show", "job", self.number)
        return re.search(rf"\b{name}=(\S*)", shown)[1]

    def wait_for(self, condition, seconds=300):
        """Wait for a condition, or for a text in the output. Fail if the job ends first."""

        def holds():
            has_ended = self.field("JobState") in _ENDED
            outcome = condition in self.output if isinstance(condition, str) else condition()
            assert outcome or not has_ended, f"the job ended before {condition!r}"
            return outcome

        return wait_for(holds, seconds, pause=0.5)

    def wait(self, seconds=600):
        """Wait for the end, and return the exit status."""
        wait_for(lambda: self.field("JobState") in _ENDED, seconds, pause=0.5)
        status, signal = map(int, self.field("ExitCode").split(":"))
        return 128 + signal if signal else status

    def requeue(self):
        self._slurm.run("scontrol", "requeue", self.number)
