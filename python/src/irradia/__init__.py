"""Dust temperatures, SEDs and images of irradiated disks, computed by the `irradia` command in a subprocess."""

from ._api import image, sed, solve
from ._connection import close
from ._errors import ConvergenceError, InputError, IrradiaError, IrradiaWarning
from ._results import Image, Solution, Spectrum

__all__ = [
    "ConvergenceError",
    "Image",
    "InputError",
    "IrradiaError",
    "IrradiaWarning",
    "Solution",
    "Spectrum",
    "close",
    "image",
    "sed",
    "solve",
]
