"""`result.nc`: netCDF4 that plain xarray opens."""

from pathlib import Path

import xarray as xr

from mse.files import replacing


def write_result(result: xr.DataTree, path: Path) -> None:
    with replacing(path) as temporary:
        # Each group gets its own copy of the coordinates, so that it can be opened alone.
        result.to_netcdf(temporary, engine="netcdf4", write_inherited_coords=True)
