import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support import ROOT

SLURM_PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch")
SLURM_PREFIXES = ("SLURM_", "SBATCH_", "SQUEUE_", "SCANCEL_", "SCONTROL_")


@pytest.fixture
def plain_reports(monkeypatch):
    """Drawing the figures would take most of each small run's time."""
    monkeypatch.setattr("mse.report.outputs.render_page", lambda result: result.attrs["title"])


@pytest.fixture(scope="module")
def cluster():
    """A real Slurm of its own, which is the only one that these tests' commands can reach."""
    path = f"{os.environ['PATH']}{os.pathsep}/usr/sbin"
    if sys.platform != "linux" or not all(shutil.which(each, path=path) for each in SLURM_PROGRAMS):
        pytest.skip("needs Debian's slurmctld, slurmd, slurm-client and munge")
    if os.geteuid():
        pytest.skip("needs root, to start a Slurm cluster")
    script = ROOT / "slurm" / "test-cluster"
    # pytest's own folders can be too deep for the name of munge's socket.
    with (
        tempfile.TemporaryDirectory(prefix="mse-") as folder,
        pytest.MonkeyPatch.context() as patch,
    ):
        for name in [name for name in os.environ if name.startswith(SLURM_PREFIXES)]:
            patch.delenv(name)
        patch.setenv("SLURM_CONF", str(Path(folder) / "slurm.conf"))
        subprocess.run([script, "start", folder], check=True)
        try:
            yield
        finally:
            subprocess.run([script, "stop", folder], check=True)
