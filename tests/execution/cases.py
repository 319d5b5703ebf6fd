"""A small run with every kind of block, and ways to watch one."""

import time

import xarray as xr

from tests.support import assert_same_values, write_experiment

RULE = {"rule": "constant_f", "f_target": 0.2}
# One block with paths, one partly so, two without, and a short one.
SMALL = {
    "replicates": 8_300,
    "output": {"keep_replicates": 2_100, "guidance": False},
    "projection": {"years": 4},
}


def write_small(folder, *procedures, **tables):
    return write_experiment(folder / "small.toml", *(procedures or [RULE]), **{**SMALL, **tables})


def stored_blocks(folder):
    """The files of blocks, in the order of their replicates."""
    files = (folder / "mse-store" / "blocks").glob("*/*.tally")
    return sorted(files, key=lambda file: int(file.name.partition("-")[0]))


def files_in(folder):
    return {file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file()}


def assert_holds(folder, expected):
    with xr.open_datatree(folder / "result.nc") as stored:
        assert_same_values(expected, stored)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
