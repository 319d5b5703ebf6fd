"""`result.nc`: netCDF4 that plain xarray opens."""

import errno
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mse.files import replacing

if TYPE_CHECKING:
    import xarray as xr

RESULT = "result.nc"


def write_result(result: "xr.DataTree", path: Path) -> None:
    with replacing(path) as temporary:
        try:
            # Each group gets its own copy of the coordinates, so that it can be opened alone.
            result.to_netcdf(temporary, engine="netcdf4", write_inherited_coords=True)
        except (RuntimeError, PermissionError) as error:
            # netCDF reports a full disk and a failed lock in these ways, without the cause.
            reason = getattr(error, "strerror", None) or error
            raise OSError(
                errno.EIO,
                f"could not be written ({reason}). See that the disk has room; on a network disk, "
                "set HDF5_USE_FILE_LOCKING=FALSE",
            ) from None


def result_attributes(path: Path) -> dict[str, Any]:
    """The root attributes; none if this is not a netCDF file."""
    import netCDF4

    try:
        with netCDF4.Dataset(path) as root:
            return {name: root.getncattr(name) for name in root.ncattrs()}
    except (OSError, RuntimeError):
        return {}


def checksum(path: Path) -> int | None:
    """The CRC-32 of a file; None if it is absent."""
    value = 0
    try:
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):
                value = zlib.crc32(chunk, value)
    except FileNotFoundError:
        return None
    return value
