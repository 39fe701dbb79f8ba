"""The public functions `solve`, `sed` and `image`."""

from __future__ import annotations

import dataclasses
import math
import os
import re
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeVar, Union

from numpy.typing import ArrayLike

from ._connection import send_request
from ._errors import ConvergenceError, InputError, IrradiaError, IrradiaWarning
from ._results import Image, Solution, Spectrum
from ._serialization import to_request_value

Model = Union[Mapping[str, Any], str, "os.PathLike[str]", None]
Quality = Literal["draft", "standard", "fine"]
Result = TypeVar("Result", Solution, Spectrum, Image)


def solve(
    model: Model = None,
    *,
    set: Mapping[str, Any] | None = None,
    quality: Quality = "standard",
    derivatives: Iterable[str] = (),
    warm_start: bool = True,
    threads: int | None = None,
    max_iterations: int | None = None,
    refinement: float | None = None,
) -> Solution:
    """Computes the dust temperatures of a model in radiative equilibrium.

    Args:
        model: A dict with the keys of a model file, or the path of a model file, a RADMC-3D directory, an Athena++
            input file or a zip of one. None selects the built-in disk of Baronett et al.
        set: Values that override the model's, as in `{"disk.dustMass": "1e-4 Msun"}`. A value of None removes the key.
        quality: The accuracy of the solution. A higher quality takes longer.
        derivatives: The parameters, such as "disk.dustMass", with respect to which derivatives are computed.
        warm_start: Whether to start from the last model that was solved. The result then differs from a cold start
            by about its estimated error or less. With False it matches the `irradia` command bit for bit.
        threads: The number of threads; by default one per core, up to 16.
        max_iterations: The number of iterations after which the solver stops; by default 100.
        refinement: A factor from 1 (the default) to 4 on the solver's internal resolution, to check convergence.

    Raises:
        InputError: The model, its files or an argument is invalid.
        ConvergenceError: The solver did not converge. The exception's `result` has the last iterate.
    """
    options = {
        **_build_solver_options(quality, derivatives, warm_start, threads),
        "max_iterations": max_iterations,
        "refinement": refinement,
    }
    payload = _call_solver("solve", model, set, options)
    convergence_message = (
        f"the run did not converge by iteration {payload['iterations']}; its temperatures are unreliable"
    )
    return _create_result(
        Solution, {**payload, "temperature": payload["temperature_K"], "unit": "K"}, convergence_message
    )


def sed(
    model: Model = None,
    *,
    inclinations: ArrayLike,
    wavelengths_um: ArrayLike | None = None,
    distance_pc: ArrayLike = 1.0,
    set: Mapping[str, Any] | None = None,
    quality: Quality = "standard",
    derivatives: Iterable[str] = (),
    warm_start: bool = True,
    threads: int | None = None,
    azimuth: ArrayLike | None = None,
    apertures_arcsec: ArrayLike | None = None,
    star: bool = True,
    scattering: bool = True,
) -> Spectrum:
    """Computes the SED of the star and its disk. See `solve` for the arguments that are not described here.

    Args:
        inclinations: One or several inclinations, in degrees; 0 is face-on.
        wavelengths_um: One or several wavelengths in µm, within the model's range. The default is the model's grid.
        distance_pc: The distance to the source, in pc.
        azimuth: The observer's azimuth φ, in degrees from +x toward +y; by default 0.
        apertures_arcsec: The radius of an aperture centred on the star: one value, or one for each wavelength.
        star: False omits the direct starlight.
        scattering: False omits the scattered light, and the scattering part of the extinction.
    """
    options = {
        **_build_solver_options(quality, derivatives, warm_start, threads),
        **_build_observation_options(wavelengths_um, distance_pc, azimuth, star, scattering),
        "inclinations_deg": inclinations,
        "apertures_arcsec": apertures_arcsec,
    }
    return _create_result(
        Spectrum, {**_call_solver("sed", model, set, options), "unit": "Jy"}, _OBSERVATION_CONVERGENCE_MESSAGE
    )


def image(
    model: Model = None,
    *,
    inclination: ArrayLike,
    wavelengths_um: ArrayLike,
    distance_pc: ArrayLike = 1.0,
    set: Mapping[str, Any] | None = None,
    quality: Quality = "standard",
    derivatives: Iterable[str] = (),
    warm_start: bool = True,
    threads: int | None = None,
    azimuth: ArrayLike | None = None,
    pixels: int = 256,
    rows: int | None = None,
    size_au: ArrayLike | None = None,
    height_au: ArrayLike | None = None,
    centre_au: ArrayLike | None = None,
    position_angle: ArrayLike | None = None,
    beam_arcsec: ArrayLike | None = None,
    beam_angle: ArrayLike | None = None,
    quantity: Literal["intensity", "optical-depth", "column-density", "tau-surface"] = "intensity",
    tau: float | None = None,
    star: bool = True,
    scattering: bool = True,
) -> Image:
    """Computes images of the star and its disk. See `solve` and `sed` for the arguments that are not described here.

    Args:
        inclination: The inclination in degrees; 0 is face-on.
        pixels: The number of pixels from east to west.
        rows: The number of pixels from south to north. By default it equals `pixels`.
        size_au: The width of the image, from east to west. By default the image just covers the grid.
        height_au: The height of the image, from south to north. By default the pixels are square.
        centre_au: The offset of the image centre from the star, as (east, north).
        position_angle: The position angle of the disk's major axis, in degrees east of north; by default 90.
        beam_arcsec: The FWHM of a Gaussian beam to convolve with: one value, or (major, minor).
        beam_angle: The position angle of the beam's major axis, in degrees east of north; by default 0.
        quantity: The quantity that the image shows.
        tau: The optical depth of the surface that "tau-surface" shows; by default 1.
    """
    options = {
        **_build_solver_options(quality, derivatives, warm_start, threads),
        **_build_observation_options(wavelengths_um, distance_pc, azimuth, star, scattering),
        "inclination_deg": inclination,
        "pixels": pixels,
        "rows": rows,
        "size_au": size_au,
        "height_au": height_au,
        "centre_au": centre_au,
        "position_angle_deg": position_angle,
        "beam_arcsec": beam_arcsec,
        "beam_angle_deg": beam_angle,
        "quantity": quantity,
        "tau": tau,
    }
    return _create_result(Image, _call_solver("image", model, set, options), _OBSERVATION_CONVERGENCE_MESSAGE)


_OBSERVATION_CONVERGENCE_MESSAGE = "the temperatures or the scattered light did not converge; the fluxes are unreliable"
# List-valued options that also accept a scalar, which is wrapped in a list.
_LIST_OPTIONS = ("inclinations_deg", "wavelengths_um", "apertures_arcsec", "beam_arcsec")


def _build_solver_options(
    quality: Quality, derivatives: Iterable[str], warm_start: bool, threads: int | None
) -> dict[str, Any]:
    keys = [derivatives] if isinstance(derivatives, str) else list(() if derivatives is None else derivatives)
    return {"quality": quality, "derivatives": keys or None, "warm_start": warm_start, "threads": threads}


def _build_observation_options(
    wavelengths: Any, distance: Any, azimuth: Any, star: bool, scattering: bool
) -> dict[str, Any]:
    return {
        "wavelengths_um": wavelengths,
        "distance_pc": distance,
        "azimuth_deg": azimuth,
        "star": star,
        "scattering": scattering,
    }


def _call_solver(
    method: str, model: Model, overrides: Mapping[str, Any] | None, options: dict[str, Any]
) -> dict[str, Any]:
    request_options = {
        name: to_request_value(value, f"options.{name}") for name, value in options.items() if value is not None
    }
    request_options.update(
        {name: [request_options[name]] for name in _LIST_OPTIONS if isinstance(request_options.get(name), (int, float))}
    )
    request = {"method": method, "options": request_options}
    request.update(
        {
            name: to_request_value(value, "")
            for name, value in [("model", model), ("set", overrides)]
            if value is not None
        }
    )
    try:
        request["cwd"] = os.getcwd()
    except FileNotFoundError:
        raise InputError("the current working directory does not exist", "missing-file", "cwd") from None
    response = send_request(request)
    if "error" in response:
        error = response["error"]
        error_type = IrradiaError if error["code"] in ("failed", "cancelled") else InputError
        raise error_type(*(error.get(name) for name in ("message", "code", "key", "file", "line")))
    result: dict[str, Any] = response["result"]
    return result


def _create_result(result_type: type[Result], payload: dict[str, Any], convergence_message: str) -> Result:
    """Converts `payload` to `result_type`, and attributes its warnings to the caller of `solve`, `sed` or `image`."""
    field_values = {re.sub("(?<=[a-z])(?=[A-Z])", "_", name).lower(): value for name, value in payload.items()}
    # JSON encodes NaN as null.
    for name in ("estimated_error", "energy_error"):
        if field_values.get(name) is None:
            field_values[name] = math.nan
    result = result_type(**{field.name: field_values[field.name] for field in dataclasses.fields(result_type)})
    for warning in payload["warningDetails"]:
        details = (warning.get(name) for name in ("message", "code", "key", "file"))
        warnings.warn(IrradiaWarning(*details), stacklevel=3)
    if not result.converged:
        raise ConvergenceError(convergence_message, result)
    return result
