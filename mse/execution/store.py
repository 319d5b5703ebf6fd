"""Finished blocks on disk, for a laptop and a cluster alike.

Nothing is locked, since locks fail on some shared file systems. Instead each file appears whole
by a rename, says which run it is from, and has the same contents whichever process wrote it.

A merge folds the blocks into one running total and deletes them, except those that hold paths
(too large to write twice) and a short last one (which more replicates will replace).
"""

import copy
import shutil
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from mse.errors import InputError
from mse.execution.block_file import read_tally, write_tally
from mse.execution.manifest import Manifest
from mse.files import remove_leftovers
from mse.risk.tally import Tally

STORE = "mse-store"
MANIFEST = f"{STORE}/run.json"
EXPERIMENT = f"{STORE}/experiment.toml"
_TOTAL = f"{STORE}/total.tally"
_BLOCKS = f"{STORE}/blocks"
_BLOCKS_ON_A_SHELF = 1_000  # a shelf is a subfolder: shared disks are slow with huge folders


class Gaps(NamedTuple):
    """The blocks that have still to be run."""

    missing: list[int]
    damaged: list[int]

    @property
    def blocks(self) -> list[int]:
        return sorted(self.missing + self.damaged)


class IncompleteError(InputError):
    """A merge met a block that is missing or damaged."""


@dataclass
class Store:
    folder: Path
    """The run's folder, where `result.nc` goes."""
    manifest: Manifest

    @classmethod
    def open(cls, folder: Path) -> "Store":
        manifest = Manifest.read(folder / MANIFEST)
        if manifest is None:
            raise InputError(
                f"{folder}: no run here ({MANIFEST} is absent or damaged). Give the --out folder "
                "of mse run or mse slurm, or repeat that command."
            )
        return cls(folder, manifest)

    @property
    def blocks(self) -> int:
        return self._blocks_in(self.manifest.replicates)

    def span(self, block: int) -> range:
        size = self.manifest.block_size
        return range(block * size, min((block + 1) * size, self.manifest.replicates))

    def path(self, block: int) -> Path:
        return self._shelf(block // _BLOCKS_ON_A_SHELF) / self._name(block)

    def write(self, block: int, tally: Tally) -> None:
        path = self.path(block)
        path.parent.mkdir(parents=True, exist_ok=True)
        # Waiting for the disk would cost more than redoing what a power cut spoils.
        write_tally(path, tally, self.manifest.fingerprint, self.span(block).start, durable=False)

    def read(self, block: int) -> Tally | None:
        return read_tally(self.path(block), self.manifest.fingerprint, self.span(block).start)

    def total(self) -> Tally:
        """The sums of the blocks that have been folded, without their paths."""
        return read_tally(self.folder / _TOTAL, self.manifest.fingerprint, 0) or Tally(0)

    @property
    def folded_blocks(self) -> int:
        return self._blocks_in(self.total().replicates)

    def gaps(self, among: range | None = None) -> Gaps:
        """Reads every block that a merge will need, to see that it is whole."""
        among = range(self.blocks) if among is None else among
        total, gaps = self.total(), Gaps([], [])
        with_paths, folded = self._blocks_in(total.kept), self._blocks_in(total.replicates)
        stop = self.blocks
        needed = (block for block in among if block < with_paths or folded <= block < stop)
        for shelf, blocks in groupby(needed, key=lambda block: block // _BLOCKS_ON_A_SHELF):
            present = {file.name for file in _listing(self._shelf(shelf))}
            for block in blocks:
                if self._name(block) not in present:
                    gaps.missing.append(block)
                elif self.read(block) is None:
                    gaps.damaged.append(block)
        return gaps

    def merge(self) -> Tally:
        """Every block, added in order and one at a time, so that memory does not grow."""
        total = self.total()
        folded = self._blocks_in(total.replicates)
        full_blocks = self.manifest.replicates // self.manifest.block_size
        with_paths = self._extended(Tally(0), range(self._blocks_in(total.kept)))
        total.paths = with_paths.paths
        if folded < full_blocks:
            total = self._extended(total, range(folded, full_blocks))
            sums = copy.copy(total)
            sums.paths = {}
            write_tally(self.folder / _TOTAL, sums, self.manifest.fingerprint, 0, durable=True)
        self._remove_folded(total)
        return self._extended(total, range(full_blocks, self.blocks))

    def save_manifest(self) -> None:
        self.manifest.write(self.folder / MANIFEST)

    def clear(self) -> None:
        (self.folder / _TOTAL).unlink(missing_ok=True)
        with suppress(FileNotFoundError):
            shutil.rmtree(self.folder / _BLOCKS)

    def _shelf(self, number: int) -> Path:
        return self.folder / _BLOCKS / str(number)

    def _name(self, block: int) -> str:
        """A short block has a name of its own, so it cannot pass for the full one."""
        span = self.span(block)
        return f"{span.start}-{span.stop - 1}.tally"

    def _blocks_in(self, replicates: int) -> int:
        return -(-replicates // self.manifest.block_size)

    def _extended(self, total: Tally, blocks: range) -> Tally:
        for block in blocks:
            tally = self.read(block)
            if tally is None:
                raise IncompleteError(
                    f"{self.path(block)} is missing or damaged. mse status says what to run."
                )
            if total.replicates:
                total.extend(tally)
            else:
                total = tally
        return total

    def _remove_folded(self, total: Tally) -> None:
        """Blocks past the end stay: they are from an unfinished run of more replicates."""
        needed = {self._name(block) for block in range(self._blocks_in(total.kept))}
        remove_leftovers(self.folder / STORE)
        for shelf in filter(Path.is_dir, _listing(self.folder / _BLOCKS)):
            with suppress(FileNotFoundError):  # another merge has cleared it
                remove_leftovers(shelf)
            for file in _listing(shelf):
                first = file.name.partition("-")[0]
                if first.isdigit() and int(first) < total.replicates and file.name not in needed:
                    file.unlink(missing_ok=True)
            with suppress(OSError):
                shelf.rmdir()  # only if it is now empty


def _listing(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except FileNotFoundError:
        return []
