import json
import os
import pickle
import subprocess

import numpy as np
import pytest
from astropy import units as u
from astropy.io import fits
from astropy.table import Column

import irradia
from models import DISK_PATH, THIN_MODEL, compute_gray_temperature

COLD_START_OPTIONS = {"quality": "draft", "warm_start": False}


def run_command(*args):
    return subprocess.run(
        [os.environ["IRRADIA_COMMAND"], *map(str, args), "--quality", "draft"], check=True, capture_output=True
    ).stdout


def test_solution_matches_result_npz(tmp_path):
    run_command("run", DISK_PATH, "--set", "disk.dustMass=1e-6Msun", "--out", tmp_path)
    solution = irradia.solve(DISK_PATH, set={"disk.dustMass": "1e-6 Msun"}, **COLD_START_OPTIONS)
    with np.load(tmp_path / "result.npz") as archive:
        np.testing.assert_array_equal(solution.temperature, archive["temperature_K"], strict=True)
        for name in ["temperature_relative_error", "density_g_cm3", "radius_walls_cm", "theta_walls_rad"]:
            np.testing.assert_array_equal(getattr(solution, name), archive[name], strict=True)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (solution.estimated_error, solution.iterations) == (summary["estimatedError"], summary["iterations"])
    assert (solution.phi_walls_rad, solution.unit, solution.derivatives) == (None, "K", {})


def test_sed_matches_the_sed_command():
    flags = ["--inclination", "20,70", "--wavelengths", "1300,2.2,24", "--distance", 140]
    command_output = json.loads(run_command("sed", DISK_PATH, *flags, "--json"))
    sed = irradia.sed(
        DISK_PATH,
        inclinations=[20, 70],
        wavelengths_um=np.array([1300, 2.2, 24]),
        distance_pc=140,
        **COLD_START_OPTIONS,
    )
    assert sed.flux_jy.tolist() == command_output["flux_Jy"]
    assert (sed.wavelengths_um.tolist(), sed.inclinations_deg.tolist()) == ([1300, 2.2, 24], [20, 70])
    assert irradia.sed(THIN_MODEL, inclinations=30, **COLD_START_OPTIONS).flux_jy.shape == (1, 40)


def test_image_matches_the_pixels_and_coordinates_of_the_fits_file(tmp_path):
    flags = "--inclination 50 --wavelength 20,900 --pixels 9 --rows 6 --size 36,24 --centre 3,5 --position-angle 30"
    run_command("image", DISK_PATH, *flags.split(), "--distance", 100, "--beam", "0.12,0.1,20", "--out", tmp_path)
    field_options = {"pixels": 9, "rows": 6, "size_au": 36, "height_au": 24, "centre_au": (3, 5), "position_angle": 30}
    beam_options = {"beam_arcsec": (0.12, 0.1), "beam_angle": 20}
    image = irradia.image(
        DISK_PATH,
        inclination=50,
        wavelengths_um=[20, 900],
        distance_pc=100,
        **field_options,
        **beam_options,
        **COLD_START_OPTIONS,
    )
    with fits.open(tmp_path / "image.fits") as hdu_list:
        np.testing.assert_array_equal(image.values, hdu_list[0].data)
        assert image.unit == hdu_list[0].header["BUNIT"]
        header = hdu_list[0].header
    for axis, pixel_count, offsets in [(1, 9, image.east_arcsec), (2, 6, image.north_arcsec)]:
        offsets_deg = (np.arange(pixel_count) + 1 - header[f"CRPIX{axis}"]) * header[f"CDELT{axis}"]
        np.testing.assert_allclose(offsets, 3600 * offsets_deg, rtol=1e-6)
    np.testing.assert_allclose([image.east_au[4], image.north_au[3]], [3, 5])


def test_solve_reads_a_radmc3d_directory(radmc_directory):
    temperature = irradia.solve(radmc_directory, set={"star.temperature": 4000}, **COLD_START_OPTIONS).temperature
    expected = compute_gray_temperature(np.array([10.05, 10.15, 10.25, 10.35]), 4000)
    np.testing.assert_allclose(temperature, np.broadcast_to(expected, (1, 3, 4)), rtol=0.01)


def test_array_axes_are_independent_of_memory_layout():
    density = (1e-22 * np.arange(1, 25, dtype=">f4").reshape(2, 3, 4)).T
    grid = {"radiusWalls": [10, 11, 12] * u.au, "thetaWalls": np.linspace(1, 1.5, 4), "phiCells": np.int64(4)}
    solution = irradia.solve({**THIN_MODEL, "grid": grid, "dust": [{"density": density}]}, **COLD_START_OPTIONS)
    np.testing.assert_array_equal(solution.density_g_cm3[0], density)
    assert solution.phi_walls_rad.shape == (5,)
    with pytest.raises(irradia.InputError, match=r"has the shape \(3, 4, 2\), but the grid's .* is \(4, 3, 2\)"):
        irradia.solve({**THIN_MODEL, "grid": grid, "dust": [{"density": density.swapaxes(0, 1)}]})


def test_sed_accepts_astropy_quantities_and_numpy_scalars():
    model = {
        "star": {"radius": (6.96e10 * u.cm).to(u.imperial.mile), "temperature": 5.78 * u.kK, "finiteSize": np.False_},
        "wavelengths": {"count": np.int32(40)},
        "grid": {"radiusWalls": [10 * u.au, "10.1 au"], "thetaWalls": ([1.3, 1.5708] * u.rad).to(u.deg)},
        "dust": [{"density": [1e-19] * u.kg / u.m**3, "opacity": {"turnover": 1 * u.m, "index": 150 * u.percent}}],
    }
    quantity_options = {
        "inclinations": 0.5 * u.rad,
        "wavelengths_um": Column([0.02, 1], unit="mm"),
        "distance_pc": 0.1 * u.kpc,
    }
    numeric_options = {"inclinations": np.degrees(0.5), "wavelengths_um": [20, 1000], "distance_pc": np.float32(100)}
    actual = irradia.sed(model, star=False, **quantity_options, **COLD_START_OPTIONS)
    expected = irradia.sed(THIN_MODEL, star=False, **numeric_options, **COLD_START_OPTIONS)
    np.testing.assert_allclose(actual.flux_jy, expected.flux_jy, rtol=1e-5)
    np.testing.assert_allclose(actual.inclinations_deg, expected.inclinations_deg)


@pytest.mark.parametrize(
    ("key", "quantity", "equivalent_value"),
    [
        ("disk.dustMass", 1e25 * u.kg, "1e28 g"),
        ("accretionRate", 1e15 * u.kg / u.s, "1e18 g/s"),
        ("dust[0].opacity.absorption", 30 * u.m**2 / u.kg, 300),
        ("bands.edges", [10, 100] * u.THz, [1e13, 1e14]),
        ("disk.spiral", {"arms": 1, "contrast": 3, "pitchAngle": np.pi / 9 * u.rad}, {"pitchAngle": 20}),
    ],
)
def test_set_accepts_astropy_quantities(key, quantity, equivalent_value):
    base_overrides = {"star.mass": 1 * u.M_sun, "star.radius": None, "star.luminosity": 1 * u.L_sun}
    if key == "disk.spiral":
        equivalent_value, base_overrides = (
            {**quantity, **equivalent_value},
            {"grid": {"radialCells": 6, "thetaCells": 4, "phiCells": 4}},
        )
    actual, expected = (
        irradia.solve(DISK_PATH, set={**base_overrides, key: value}, **COLD_START_OPTIONS)
        for value in (quantity, equivalent_value)
    )
    np.testing.assert_allclose(actual.temperature, expected.temperature, rtol=1e-5)


class NonAstropyQuantity(np.ndarray):
    units = "mm"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"wavelengths_um": 230 * u.GHz}, "options.wavelengths_um has the wrong unit"),
        ({"wavelengths_um": np.ones(2).view(NonAstropyQuantity)}, "units of another library"),
        ({"wavelengths_um": np.ma.array([1, 2], mask=[0, 1])}, "masked values"),
        ({"wavelengths_um": np.array([1, np.nan])}, r"options.wavelengths_um\[1\] must be a finite number"),
        ({"wavelengths_um": []}, "at least one"),
        ({"wavelengths_um": np.array([])}, "at least one"),
        ({"wavelengths_um": 1e7}, "outside the model's wavelengths"),
        ({"quality": "best"}, "must be one of draft, standard, fine"),
        ({"set": {"star.temperature": np.nan}}, "star.temperature must be a finite number"),
        ({"set": {"star.radius": 1 * u.kg}}, "star.radius must be a number and a unit"),
        ({"set": {"star.radius": 7e10}}, r'^set\["star.radius"\]: star.radius must be a number and a unit'),
        ({"set": {"star.radius": {1}}}, "star.radius has the unsupported type set"),
        ({"set": {"star.raduis": "1 au"}}, "did you mean radius"),
    ],
)
def test_invalid_arguments_raise_input_error(arguments, message):
    with pytest.raises(irradia.InputError, match=message):
        irradia.sed(THIN_MODEL, inclinations=30, **arguments)


def test_files_are_resolved_against_the_working_directory_and_not_cached(tmp_path, monkeypatch):
    for name, density in [("a", 1e-22), ("b", 2e-22), ("b", 3e-22)]:
        (tmp_path / name).mkdir(exist_ok=True)
        monkeypatch.chdir(tmp_path / name)
        (tmp_path / name / "cells.txt").write_text(f"{density}\n")
        actual = irradia.solve(
            {**THIN_MODEL, "dust": [{"density": "cells.txt"}]}, **COLD_START_OPTIONS
        ).density_g_cm3.item()
        assert actual == pytest.approx(density, rel=1e-12, abs=0)


def test_input_error_keeps_its_code_and_location_when_pickled(tmp_path):
    path = tmp_path / "bad.toml"
    path.write_text(DISK_PATH.read_text().replace("aspectRatio", "aspectRation"))
    with pytest.raises(ValueError, match="did you mean aspectRatio") as exc_info:
        irradia.solve(path)
    unpickled = pickle.loads(pickle.dumps(exc_info.value))
    assert (type(unpickled), str(unpickled)) == (irradia.InputError, str(exc_info.value))
    assert (unpickled.code, unpickled.key, unpickled.file, unpickled.line) == (
        "unknown-key",
        "disk.aspectRation",
        str(path),
        16,
    )


def test_convergence_error_contains_the_unconverged_result():
    with pytest.raises(irradia.ConvergenceError, match="did not converge by iteration 1") as exc_info:
        irradia.solve(DISK_PATH, set={"disk.dustMass": "1e-4 Msun"}, max_iterations=1, **COLD_START_OPTIONS)
    unpickled = pickle.loads(pickle.dumps(exc_info.value))
    assert (unpickled.code, unpickled.result.converged) == ("not-converged", False)
    np.testing.assert_array_equal(unpickled.result.temperature, exc_info.value.result.temperature)


def test_warnings_have_codes_and_are_attributed_to_the_caller():
    with pytest.warns(irradia.IrradiaWarning, match="of the star's luminosity") as warning_records:
        irradia.solve(THIN_MODEL, set={"wavelengths.from": "1 um"}, **COLD_START_OPTIONS)
    unpickled = pickle.loads(pickle.dumps(warning_records[0].message))
    assert (unpickled.code, unpickled.key, warning_records[0].filename) == ("starlight-missed", "wavelengths", __file__)
