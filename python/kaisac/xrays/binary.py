# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads X-ray flux from NOAA's netCDF files and the Solar Data Analysis Center's FITS files."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..problems import InputError, optional_module
from ..text.cells import parse_utc_s
from ..text.compression import open_bytes
from ..text.decoding import reading
from .samples import LAST_SCALED_SATELLITE, Samples, event_list_error

_LARGEST_BYTES = 2_000_000_000
_UNITS_S = {"milliseconds": 1e-3, "seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0}
_UNIX_EPOCH_MJD = 40587

# Each flux variable, and the variables that may hold its quality flags. Only the old operational
# files use upper-case names.
_FLAGS = {
    "xrsb_flux": ("xrsb_flag", "xrsb_flags"),
    "b_flux": ("b_flags",),
    "B_AVG": ("B_QUAL_FLAG",),
    "B_FLUX": ("B_QUAL_FLAG",),
}


@contextmanager
def _contents(path: Path, kind: str) -> Iterator[io.BytesIO]:
    with reading(path), open_bytes(path) as file:
        data = file.read(_LARGEST_BYTES + 1)
    if len(data) > _LARGEST_BYTES:
        raise InputError(f"{path}: larger than the limit of {_LARGEST_BYTES / 1e9:g} GB")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield io.BytesIO(data)
    except InputError:
        raise
    # These libraries raise many different exceptions for a damaged file.
    except Exception as error:
        raise InputError(
            f"{path}: the {kind} file is cut short, damaged or not GOES X-ray flux: {error}"
        ) from None


def _attribute(variable: Any, name: str) -> Any:
    value = (
        variable.attrs.get(name) if hasattr(variable, "attrs") else getattr(variable, name, None)
    )
    return value.decode() if isinstance(value, bytes) else value


def _good(flags: Any) -> np.ndarray:
    """Return a mask of the samples whose quality flag means good data.

    Some files define `good_data` by a bit mask, so a non-zero flag can also be good.
    """
    values = np.nan_to_num(flags[:], nan=-1).astype(np.int64)
    meanings = (_attribute(flags, "flag_meanings") or "").split()
    if "good_data" not in meanings or _attribute(flags, "flag_masks") is None:
        return values == 0
    return values & int(_attribute(flags, "flag_masks")[meanings.index("good_data")]) == 0


def _series(path: Path, variables: Any) -> Samples:
    if "flare_class" in variables or "flare_id" in variables:
        raise event_list_error(path)
    name = next((name for name in _FLAGS if name in variables), None)
    if name is None:
        raise InputError(f"{path}: not GOES X-ray flux: it has none of {', '.join(_FLAGS)}")
    flux = np.array(variables[name][:], float)
    for flags in _FLAGS[name]:
        if flags in variables:
            flux[~_good(variables[flags])] = np.nan
    clock = variables["time" if "time" in variables else "time_tag"]
    unit, _, origin = _attribute(clock, "units").partition(" since ")
    counts = np.array(clock[:], float).reshape(flux.shape)
    counts[counts == -9999] = np.nan
    return Samples(parse_utc_s(origin) + counts * _UNITS_S[unit], flux, name.isupper())


def read_netcdf(path: Path) -> Samples:
    with _contents(path, "netCDF") as data:
        if data.getbuffer()[:3] == b"CDF":
            from scipy.io import netcdf_file

            with netcdf_file(data) as classic:
                return _series(path, classic.variables)
        with optional_module("h5py", f"{path}: reading netCDF").File(data) as file:
            return _series(path, file)


def read_fits(path: Path) -> Samples:
    fits = optional_module("astropy.io.fits", f"{path}: reading FITS")
    with _contents(path, "FITS") as data, fits.open(data) as units:
        fluxes, edges = units["FLUXES"], units["EDGES"].data[0][0]
        long_band = int(np.argmax(edges.reshape(2, 2).max(axis=1)))
        utc_s = (fluxes.header["TIMEZERO"] - _UNIX_EPOCH_MJD) * 86400.0 + fluxes.data["TIME"][0]
        flux = np.array(fluxes.data["FLUX"][0].reshape(len(utc_s), 2)[:, long_band], float)
        satellite = int(re.findall(r"\d+", units[0].header["TELESCOP"])[0])
        return Samples(utc_s, flux, satellite <= LAST_SCALED_SATELLITE)
