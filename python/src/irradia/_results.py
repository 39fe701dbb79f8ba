"""Result types of `solve`, `sed` and `image`. A field's name is its key in the pipe's response, in snake case."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]


@dataclass(frozen=True, eq=False)
class _Result:
    unit: str
    """The unit of the temperature, the flux or the image values, in a form that astropy reads."""
    converged: bool
    derivatives: dict[str, Array]
    """The derivative with respect to each requested parameter, shaped like the values, in `unit` per cgs unit."""
    parameters: dict[str, float]
    """The value of each parameter in `derivatives`, in cgs."""


@dataclass(frozen=True, eq=False)
class Solution(_Result):
    """Dust temperatures. Cells are indexed [θ, r], or [φ, θ, r] in three dimensions, after any species index."""

    temperature: Array
    """The dust temperature of each species, in K."""
    temperature_relative_error: Array
    """The estimated relative error in each cell, for the species in which it is largest."""
    density_g_cm3: Array
    """The dust density of each species, in g/cm³."""
    radius_walls_cm: Array
    """The cell edges in r, in cm."""
    theta_walls_rad: Array
    """The cell edges in θ, from the north pole. A last edge at π/2 implies mirror symmetry about the equator."""
    phi_walls_rad: Array | None
    """The cell edges in φ, or None on an axisymmetric grid."""
    estimated_error: float
    """The 99th percentile of `temperature_relative_error`."""
    energy_error: float
    """The relative error of energy conservation: outgoing power / input power - 1."""
    iterations: int


@dataclass(frozen=True, eq=False)
class Spectrum(_Result):
    """An SED. The fluxes are indexed [inclination, wavelength]."""

    flux_jy: Array
    stellar_flux_jy: Array
    """The direct starlight in `flux_jy`, after extinction by the dust."""
    flux_relative_error: Array
    wavelengths_um: Array
    inclinations_deg: Array
    distance_pc: float
    estimated_error: float
    """The 99th percentile of `flux_relative_error`, without the Wien tail."""


@dataclass(frozen=True, eq=False)
class Image(_Result):
    """An image cube. Rows run from south to north and columns from east to west, as in a FITS file."""

    values: Array
    """The pixel values in `unit`, indexed [wavelength, row, column]."""
    wavelengths_um: Array
    east_au: Array
    """The eastward offset of each column's centre from the star."""
    north_au: Array
    """The northward offset of each row's centre from the star."""
    east_arcsec: Array
    north_arcsec: Array
    inclination_deg: float
    distance_pc: float
