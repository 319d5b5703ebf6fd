"""Runs on a real Slurm of one node."""

import os
import re
import shlex
import subprocess

import pytest

import mse
from tests.execution.cases import assert_holds, files_in, stored_blocks, wait_for, write_small
from tests.support import assert_same_values, command, fished_stock, write_experiment

pytestmark = pytest.mark.usefixtures("cluster")

# Loaded by each job's Python. It holds a task at one block, so that "midway" is not a race.
GATE = """
import os, sys, time
def hold(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith("8000-8299.tally"):
        while os.path.exists(os.environ["GATE"]):
            time.sleep(0.05)
sys.addaudithook(hold)
"""


def slurm(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def wait_for_queue():
    wait_for(lambda: not slurm("squeue", "--noheader"))


def job_of(said):
    return re.search(r"as job (\d+)", said)[1]


def test_serial_joblib_and_slurm_agree_on_red_snapper(shared, tmp_path, capsys, monkeypatch):
    file = shared / "experiments" / "red_snapper_bam.toml"
    out = tmp_path / 'it\'s "red" $HOME 50%a #1'
    monkeypatch.setenv("SBATCH_PARTITION", "elsewhere")  # which would override the script
    flags = ("--tasks", 2, "--cpus", 2, "--partition", "test", "--time", 10, "--memory", "2G")
    status, _, error = command(capsys, "slurm", file, "--out", out, *flags, "--submit")
    assert status == 0, error
    serial = mse.run(file, workers=1)
    assert_same_values(serial, mse.run(file, workers=2))
    wait_for_queue()
    assert files_in(out / "mse-slurm" / "logs") == {"merge.log"}
    assert "report.html" in (out / "mse-slurm" / "logs" / "merge.log").read_text()
    assert_holds(out, serial)


def test_a_refitted_assessment_and_a_users_rule_give_the_same_on_slurm(tmp_path, capsys):
    (code := tmp_path / "rules.py").write_text("def half(s):\n    return s.depletion / 2\n")
    refitted = {
        "rule": "half",
        "code": "rules.py",
        "estimator": "catch_at_age",
        "catch_data": {"sd": 0.05, "age_samples": 100},
        "survey": {"sd": 0.2, "age_samples": 100},
    }
    tables = {"stock": fished_stock(tmp_path, [0.2] * 6 + [0.5] * 6), "projection": {"years": 3}}
    file, out = write_experiment(tmp_path / "e.toml", refitted, **tables), tmp_path / "out"
    serial = mse.run(file, replicates=120, workers=1)
    assert serial["advice/estimation_error"].std() > 0.01
    said = command(
        capsys, "slurm", file, "--out", out, "--replicates", 120, "--tasks", 2, "--submit"
    )
    assert "Submitted tasks 0-1" in said[1]
    code.write_text("raise SystemExit")  # the jobs have their own copy
    wait_for_queue()
    assert_holds(out, serial)


def test_a_task_cancelled_midway_is_named_and_resubmitted_alone(tmp_path, capsys, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(GATE)
    (gate := tmp_path / "gate").touch()
    monkeypatch.setenv("GATE", str(gate))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "compiled"))
    file, out = write_small(tmp_path), tmp_path / "out"
    submit = ("slurm", file, "--out", out, "--tasks", 2, "--max-running", 1, "--submit")
    array = job_of(command(capsys, *submit)[1])
    wait_for(lambda: len(stored_blocks(out)) == 4 and list(out.rglob(".8000-8299.*")))

    assert "Next: wait" in command(capsys, "status", out)[1]
    assert "Submitted" not in command(capsys, *submit)[1]
    status, _, error = command(capsys, *submit, "--seed", 2, "--overwrite")
    assert (status, "scancel" in error) == (2, True)

    slurm("scancel", f"{array}_1")
    wait_for_queue()
    gate.unlink()
    assert "task 1" in (out / "mse-slurm" / "logs" / "merge.log").read_text()
    report = command(capsys, "status", out)[1]
    assert "Missing: block 4." in report
    assert "not in the queue: task 1." in report
    said = command(capsys, *shlex.split(report.partition("Next: mse ")[2]))[1]
    assert "Submitted task 1 as" in said
    wait_for_queue()
    assert_holds(out, mse.run(file, workers=1))
    assert not list(out.rglob("*.tmp"))


def test_the_array_fits_this_clusters_cap_and_one_merge_waits_for_all(tmp_path, capsys):
    file = write_small(tmp_path, replicates=80_000)
    submit = ("slurm", file, "--out", tmp_path, "--tasks", 40, "--sbatch-option=--hold", "--submit")
    try:
        said = command(capsys, *submit)[1]
        assert "Submitted tasks 0-7 as" in said
        slurm("scancel", f"{job_of(said)}_5")
        again = command(capsys, *submit)[1]
        assert "Submitted task 5 as" in again
        waits = slurm("squeue", "--noheader", "--format=%E").split()
        (merge,) = [line for line in waits if "afterany" in line]
        assert set(re.findall(r"afterany:(\d+)", merge)) == {job_of(said), job_of(again)}
    finally:
        slurm("scancel", "--partition=test")


def test_slurms_refusal_is_passed_on(tmp_path, capsys):
    flags = ("--tasks", 2, "--partition", "absent", "--submit")
    status, _, error = command(capsys, "slurm", write_small(tmp_path), "--out", tmp_path, *flags)
    assert (status, error.count("\n"), "nvalid partition" in error) == (1, 1, True)
