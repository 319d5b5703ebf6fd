"""One tally in one file: a line of JSON, the arrays as little-endian doubles, and a CRC-32.

netCDF would need HDF5's file locks, and `.npz` takes ten times as long for many small arrays.
"""

import json
import math
import zlib
from pathlib import Path

import numpy as np

from mse.files import replacing
from mse.risk.tally import Tally

FORMAT = 1
_DOUBLE = np.dtype("<f8")
_CHECKSUM_BYTES = 4


def write_tally(
    path: Path, tally: Tally, fingerprint: str, first_replicate: int, *, durable: bool
) -> None:
    header = {
        "format": FORMAT,
        "fingerprint": fingerprint,
        "first_replicate": first_replicate,
        "replicates": tally.replicates,
        "kept": tally.kept,
        "shapes": {
            part: {name: np.shape(values) for name, values in arrays.items()}
            for part, arrays in tally.parts.items()
        },
    }
    line = json.dumps(header).encode()
    line += b" " * (-(len(line) + 1) % _DOUBLE.itemsize) + b"\n"  # aligns the arrays
    with replacing(path, durable=durable) as temporary, temporary.open("wb") as file:
        file.write(line)
        checksum = zlib.crc32(line)
        for arrays in tally.parts.values():
            for values in arrays.values():
                flat = np.asarray(values, _DOUBLE).ravel().data
                file.write(flat)
                checksum = zlib.crc32(flat, checksum)
        file.write(checksum.to_bytes(_CHECKSUM_BYTES, "little"))


def read_tally(path: Path, fingerprint: str, first_replicate: int) -> Tally | None:
    """None if the file is absent, cut short or corrupt, or is of other replicates or inputs."""
    try:
        with path.open("rb") as file:
            content = bytearray(file.seek(0, 2))
            file.seek(0)
            file.readinto(content)
    except FileNotFoundError:
        return None
    offset = content.find(b"\n") + 1
    checksum = int.from_bytes(content[-_CHECKSUM_BYTES:], "little")
    if not offset or zlib.crc32(memoryview(content)[:-_CHECKSUM_BYTES]) != checksum:
        return None
    header = json.loads(content[:offset])
    if (header["fingerprint"], header["first_replicate"]) != (fingerprint, first_replicate):
        return None
    tally = Tally(header["replicates"], header["kept"])
    parts = tally.parts
    for part, shapes in header["shapes"].items():
        for name, shape in shapes.items():
            values = np.frombuffer(content, _DOUBLE, math.prod(shape), offset)
            parts[part][name] = values.reshape(shape)
            offset += values.nbytes
    return tally
