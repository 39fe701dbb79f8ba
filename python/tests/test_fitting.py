import numpy as np
import pytest
import tomllib

import irradia
from models import DISK_PATH

OBSERVATION_OPTIONS = {"inclinations": [30, 60], "wavelengths_um": [1, 5, 25, 100, 1300]}
OPAQUE_OVERRIDES = {"disk.dustMass": "1e-6 Msun", "grid.radialCells": 60, "grid.thetaCells": 50}

pytestmark = [pytest.mark.filterwarnings("ignore::irradia.IrradiaWarning"), pytest.mark.usefixtures("isolated_solver")]


def compute_sed(overrides=(), **options):
    return irradia.sed(DISK_PATH, set={**OPAQUE_OVERRIDES, **dict(overrides)}, **{**OBSERVATION_OPTIONS, **options})


def compute_log_derivative(result, key):
    values = result.flux_jy if hasattr(result, "flux_jy") else result.temperature
    return result.derivatives[key] * result.parameters[key] / values


def test_first_solve_equals_a_cold_start():
    assert np.array_equal(compute_sed().flux_jy, compute_sed(warm_start=False).flux_jy)


@pytest.mark.parametrize(
    "overrides",
    [
        {"disk.dustMass": "1.1e-6 Msun"},
        {"disk.aspectRatio": 0.083, "disk.innerRadius": "2.1 au"},
        {"star.temperature": 4100, "disk.flaringIndex": 0.24},
    ],
)
def test_warm_start_sed_and_derivative_match_a_cold_start_within_the_estimated_error(overrides):
    keys = ["disk.aspectRatio"]
    initial_sed = compute_sed()
    warm_sed, cold_sed = (
        compute_sed(overrides, distance_pc=3, derivatives=keys),
        compute_sed(overrides, derivatives=keys, warm_start=False),
    )
    relative_difference = np.abs(9 * warm_sed.flux_jy / cold_sed.flux_jy - 1)
    assert np.abs(cold_sed.flux_jy / initial_sed.flux_jy - 1).max() > 0.04
    assert 1e-6 < relative_difference.max() < cold_sed.estimated_error
    assert np.abs(compute_log_derivative(warm_sed, keys[0]) - compute_log_derivative(cold_sed, keys[0])).max() < 0.03
    assert np.allclose(9 * warm_sed.stellar_flux_jy, cold_sed.stellar_flux_jy, rtol=1e-4)
    assert np.abs(compute_sed().flux_jy / initial_sed.flux_jy - 1).max() < 2e-3


@pytest.mark.parametrize(
    ("overrides", "options"),
    [
        ({"disk.aspectRatio": 0.15}, {}),
        ({"scattering": "isotropic"}, {}),
        ({"disk.gaps": [{"radius": "10 au", "width": "0.1 au", "depth": 0.9}]}, {}),
        ({"disk.hydrostatic": True, "star.mass": "1 Msun"}, {}),
        ({}, {"inclinations": [31, 60]}),
        ({}, {"quality": "draft"}),
        ({}, {"star": False}),
    ],
)
def test_incompatible_model_or_observation_forces_a_cold_start(overrides, options):
    compute_sed()
    assert np.array_equal(
        compute_sed(overrides, **options).flux_jy, compute_sed(overrides, warm_start=False, **options).flux_jy
    )


def test_warm_start_recomputes_the_stellar_extinction_through_the_surface_layer():
    compute_sed(inclinations=73)
    warm_sed, cold_sed = (
        compute_sed({"disk.aspectRatio": 0.082}, inclinations=73, warm_start=is_warm) for is_warm in (True, False)
    )
    assert cold_sed.stellar_flux_jy[0, 0] < 0.8 * compute_sed(inclinations=0).stellar_flux_jy[0, 0]
    assert np.allclose(warm_sed.stellar_flux_jy, cold_sed.stellar_flux_jy, rtol=1e-4)


def test_warm_start_reports_the_warnings_and_errors_of_the_new_model():
    compute_sed({"disk.flaringIndex": 0.749})
    with pytest.warns(irradia.IrradiaWarning, match="unusually large"):
        compute_sed({"disk.flaringIndex": 0.751})
    with pytest.raises(irradia.InputError, match="outerRadius"):
        compute_sed({"disk.outerRadius": "1 au"})


@pytest.mark.parametrize(
    ("star", "exponents"),
    [
        ({"radius": "2 Rsun", "temperature": 4000}, {"radius": 0.5, "temperature": 1}),
        ({"luminosity": "1 Lsun", "temperature": 4000}, {"luminosity": 0.25, "temperature": 0}),
        ({"luminosity": "1 Lsun", "radius": "2 Rsun"}, {"luminosity": 0.25, "radius": 0}),
    ],
)
def test_stellar_derivative_keeps_the_other_stellar_parameter_fixed(star, exponents):
    disk = {**tomllib.loads(DISK_PATH.read_text())["disk"], "dustMass": "1e-16 Msun"}
    gray_model = {"star": star, "disk": disk, "dust": [{"opacity": {"turnover": "1 m"}}]}
    result = irradia.solve(gray_model, quality="draft", derivatives=[f"star.{key}" for key in exponents])
    for key, exponent in exponents.items():
        assert np.abs(compute_log_derivative(result, f"star.{key}") - exponent).max() < 0.005


def test_optically_thin_image_is_linear_in_dust_mass():
    overrides = {"disk.dustMass": "1e-14 Msun"}
    image_options = {"inclination": 30, "wavelengths_um": [100, 1300], "pixels": 16, "star": False}
    result = irradia.image(DISK_PATH, set=overrides, derivatives=["disk.dustMass"], **image_options)
    log_mass_derivative = result.derivatives["disk.dustMass"] * result.parameters["disk.dustMass"]
    assert result.parameters["disk.dustMass"] == pytest.approx(1.98841e19)
    assert log_mass_derivative.shape == result.values.shape
    assert np.abs(log_mass_derivative - result.values).sum() < 0.01 * result.values.sum()


def test_non_differentiable_key_raises_input_error():
    with pytest.raises(
        irradia.InputError, match=r"^the derivative with respect to grid\.thetaCells cannot be computed"
    ):
        compute_sed(derivatives=["grid.thetaCells"])
