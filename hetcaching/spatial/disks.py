"""The sizes of the files, and the capacities of the disks that hold them."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..names import Names, PerTier, in_tier_order
from ..util import checks, limits
from ..util.checks import Floats
from .stations import Stations

FEW_FIT = 0.1  # a disk that takes a smaller share of the files was probably meant to count files


def checked_sizes(sizes: ArrayLike, files: int, names: Names | None) -> Floats:
    """Return one size per file, or refuse the first bad one by its file."""
    if sizes is True:
        raise TypeError("sizes must hold one size per file, such as the sizes of a Popularity")
    try:
        result = checks.array("sizes", sizes, 1, *limits.SIZE, most=limits.FILES)
    except ValueError:
        _refuse_by_file(sizes, files, names)
        raise
    checks.one_each("sizes", result, "file", files)
    return result


def checked_disks(capacities: PerTier, stations: Stations, sizes: Floats) -> Floats:
    """Return each tier's capacity in the unit of `sizes`. Warn the caller's caller of tiny ones."""
    tiers = stations.tier_names
    capacities = in_tier_order("capacities", capacities, tiers)
    capacities = checks.per_tier("capacities", capacities, len(tiers))
    disks = checks.array("capacities", capacities, 1, high=limits.SIZE[1])
    checks.one_each("capacities", disks, "tier", len(tiers))
    for disk in disks[disks > 0]:
        fitting = np.count_nonzero(sizes <= disk)
        if fitting < FEW_FIT * len(sizes):
            warnings.warn(
                f"only {fitting:,} of the {len(sizes):,} files would fit in a capacity of "
                f"{disk:g}, as their median size is {np.median(sizes):g}. With sizes, capacities "
                "are in the same unit, and do not count files",
                stacklevel=3,
            )
            break
    return disks


def _refuse_by_file(sizes: ArrayLike, files: int, names: Names | None) -> None:
    """Name the first file whose size is out of range, if that is what is wrong."""
    try:
        given = np.asarray(sizes, dtype=float)
    except (ValueError, OverflowError):
        return
    if given.shape != (files,):
        return
    least, most = limits.SIZE
    for file in np.flatnonzero(~((least <= given) & (given <= most)))[:1]:
        which = f"file {file}" if names is None else repr(names[file])
        rule = f"from {least:g} to {most:g}" if 0 < given[file] < np.inf else "positive and finite"
        raise ValueError(
            f"sizes[{file}], the size of {which}, must be {rule}, got {given[file]:g}"
        ) from None
