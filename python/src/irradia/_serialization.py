"""Converts the caller's arguments to the types that a request supports: JSON values and numeric arrays."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError

# Patterns of the keys whose values are numbers in a fixed unit. Other quantities are serialized with their unit.
_FIXED_UNITS = [
    (re.compile(pattern + r"(\[\d+\])*$"), unit)
    for pattern, unit in [
        (r"^grid\.(theta|phi)Walls", "rad"),
        (r"^disk\..*(tilt|twist|azimuth|azimuthalWidth|pitchAngle|spiral\.width)", "deg"),
        (r"^dust(\[\d+\]|\.\d+)\.density", "g / cm3"),
        (r"^heating", "erg / (s cm3)"),
        *((rf"^options\.\w+_{unit}", unit) for unit in ["um", "pc", "au", "deg", "arcsec"]),
    ]
]


def to_request_value(value: Any, key: str) -> Any:
    """Converts `value` recursively. `key` is its key path, such as `dust[0].density`."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, float):
        if math.isfinite(value):
            return value
        raise _create_input_error(key, f"must be a finite number, got {value}")
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return {
            str(name): to_request_value(item, f"{key}.{name}" if key else str(name)) for name, item in value.items()
        }
    if isinstance(value, (list, tuple, range)):
        return [to_request_value(item, f"{key}[{index}]") for index, item in enumerate(value)]
    if hasattr(value, "units"):
        raise _create_input_error(
            key, "must be an astropy quantity or a string such as '1 au', got units of another library"
        )
    if not hasattr(value, "__array__"):
        raise _create_input_error(key, f"has the unsupported type {type(value).__name__}")
    if isinstance(getattr(value, "mask", None), (np.ndarray, np.bool_)) and np.any(value.mask):
        raise _create_input_error(key, "must not have masked values")
    if getattr(value, "unit", None) is not None:
        # An astropy Column has a unit but is not a Quantity.
        return to_request_value(_convert_quantity(getattr(value, "quantity", value), key), key)
    array = np.asarray(value)
    if array.dtype.kind not in "fiu":
        return to_request_value(array.tolist(), key)
    return array if array.ndim else to_request_value(float(array) if array.dtype.kind == "f" else int(array), key)


def _convert_quantity(quantity: Any, key: str) -> Any:
    """Returns numbers if `key` has a fixed unit or `quantity` is dimensionless, else strings such as "1.5e11 m"."""
    unit = next((unit for pattern, unit in _FIXED_UNITS if pattern.search(key)), None)
    try:
        quantity = quantity.astype(float)
        if key.startswith("velocity.") and quantity.ndim:
            unit = "cm / s"
        if unit:
            return quantity.to_value(unit)
        # The command parses SI units, but not every astropy unit.
        si_quantity = quantity.decompose()
    except (AttributeError, TypeError, ValueError) as error:
        raise _create_input_error(key, f"has the wrong unit: {error}") from None
    if not str(si_quantity.unit):
        return si_quantity.value
    quantity_strings = [f"{float(number)!r} {si_quantity.unit}" for number in np.ravel(si_quantity.value)]
    return np.array(quantity_strings, dtype=object).reshape(si_quantity.shape)


def _create_input_error(key: str, reason: str) -> InputError:
    return InputError(f"{key or 'the model'} {reason}", "invalid-value", key or None)
