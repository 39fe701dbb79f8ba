"""npm run bench:fit -- fit | memory | photometry: benchmarks of SED fitting with the Python client. Requires .venv."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import tomllib
from numpy.typing import NDArray
from scipy.optimize import least_squares

import irradia

FloatArray = NDArray[np.float64]

MODEL_PATH = "examples/photometry-disk.toml"
PHOTOMETRY_PATH = "examples/photometry.csv"
OPACITY_PATH = Path("crates/grains/src/tables/dustkappa_dsharp-1mm.inp")
WAVELENGTHS_UM = np.geomspace(0.5, 3000, 20)
INCLINATION_DEG, DISTANCE_PC = 40, 140
PARAMETER_UNITS = {
    "disk.dustMass": "g",
    "disk.aspectRatio": "",
    "disk.flaringIndex": "",
    "disk.innerRadius": "cm",
    "star.temperature": "K",
}
PARAMETER_KEYS = list(PARAMETER_UNITS)


def to_overrides(parameters: FloatArray) -> dict[str, Any]:
    return {
        key: f"{value} {unit}" if unit else value for (key, unit), value in zip(PARAMETER_UNITS.items(), parameters)
    }


def compute_sed(parameters: FloatArray | None = None, **options: Any) -> irradia.Spectrum:
    overrides = {} if parameters is None else to_overrides(parameters)
    observation = {"inclinations": INCLINATION_DEG, "wavelengths_um": WAVELENGTHS_UM, "distance_pc": DISTANCE_PC}
    return irradia.sed(MODEL_PATH, set=overrides, **observation, **options)


def get_model_parameters() -> FloatArray:
    """Returns the values of PARAMETER_KEYS in the model file, in cgs units."""
    parameters = compute_sed(derivatives=PARAMETER_KEYS, quality="draft").parameters
    return np.array([parameters[key] for key in PARAMETER_KEYS])


def write_photometry() -> None:
    """Writes PHOTOMETRY_PATH. $RADMC3D computes the temperatures and fluxes, on Irradia's default grid."""
    solution, star = irradia.solve(MODEL_PATH), tomllib.loads(Path(MODEL_PATH).read_text())["star"]
    radius_rsun, temperature = (float(star[key].split()[0]) for key in ("radius", "temperature"))
    axis_edges = (solution.radius_walls_cm, solution.theta_walls_rad, [0, 2 * np.pi])
    wavelength_grid = np.geomspace(0.0912, 1e4, 150)
    files = {
        "amr_grid.inp": [1, 0, 100, 0, "1 1 0", *(len(edges) - 1 for edges in axis_edges), *np.concatenate(axis_edges)],
        "dust_density.inp": [1, solution.density_g_cm3.size, 1, *solution.density_g_cm3.ravel()],
        "wavelength_micron.inp": [len(wavelength_grid), *wavelength_grid],
        "camera_wavelength_micron.inp": [len(WAVELENGTHS_UM), *WAVELENGTHS_UM],
        "stars.inp": [
            2,
            f"1 {len(wavelength_grid)}",
            f"{6.957e10 * radius_rsun} 2e33 0 0 0",
            *wavelength_grid,
            -temperature,
        ],
        "dustopac.inp": [2, 1, "-", 1, 0, "dust", "-"],
        "dustkappa_dust.inp": [OPACITY_PATH.read_text()],
        "radmc3d.inp": ["nphot = 10000000", "nphot_spec = 300000", "scattering_mode_max = 1", "setthreads = 1"],
    }
    with tempfile.TemporaryDirectory() as directory:
        for name, lines in files.items():
            Path(directory, name).write_text("".join(f"{line}\n" for line in lines))
        for command_line in ("mctherm", f"spectrum loadlambda incl {INCLINATION_DEG} inclstar"):
            subprocess.run(
                [os.environ["RADMC3D"], *command_line.split()], cwd=directory, check=True, stdout=subprocess.DEVNULL
            )
        flux_jy = 1e23 / DISTANCE_PC**2 * np.loadtxt(Path(directory, "spectrum.out"), skiprows=2)[:, 1]
    header = (
        f"{Path(MODEL_PATH).name} at {INCLINATION_DEG} degrees and {DISTANCE_PC} pc, by RADMC-3D 2.0 "
        "(Dullemond et al.) with 1e7 packets.\n"
        "The errors are 5 %, and no noise is added.\nwavelength_um,flux_Jy,error_Jy"
    )
    np.savetxt(PHOTOMETRY_PATH, np.column_stack([WAVELENGTHS_UM, flux_jy, 0.05 * flux_jy]), "%.5g", ",", header=header)


def fit_sed(
    initial_parameters: FloatArray, flux: FloatArray, flux_error: FloatArray
) -> tuple[FloatArray, FloatArray, float, int]:
    """Returns the best-fit parameters, the standard deviations of their logarithms, χ², and the evaluation count."""
    last_sed: irradia.Spectrum

    def compute_residuals(log_factors: FloatArray) -> FloatArray:
        nonlocal last_sed
        last_sed = compute_sed(initial_parameters * np.exp(log_factors), derivatives=PARAMETER_KEYS)
        return np.log(last_sed.flux_jy[0] / flux) * flux / flux_error

    def compute_jacobian(_: FloatArray) -> FloatArray:
        slopes = [last_sed.derivatives[key][0] * last_sed.parameters[key] for key in PARAMETER_KEYS]
        return np.transpose(slopes / last_sed.flux_jy[0] * flux / flux_error)

    initial_guess = np.zeros(len(initial_parameters))
    result = least_squares(compute_residuals, initial_guess, compute_jacobian, bounds=(-1.2, 1.2), ftol=1e-2, xtol=1e-3)
    standard_deviations = np.sqrt(np.diag(np.linalg.inv(result.jac.T @ result.jac)))
    return initial_parameters * np.exp(result.x), standard_deviations, 2 * result.cost, result.nfev


def benchmark_fits() -> None:
    """Fits from four initial guesses with every parameter off by a factor of 2. Two fits add 5 % flux noise."""
    true_parameters = get_model_parameters()
    _, flux, flux_error = np.loadtxt(PHOTOMETRY_PATH, delimiter=",", unpack=True)
    rng, names = np.random.default_rng(1), [key.split(".")[1] for key in PARAMETER_KEYS]
    print(f"| initial guess | noise | wall time s | model evaluations | χ² | {' | '.join(names)} |")
    print(f"|{' --- |' * (5 + len(names))}")
    for signs, has_noise in [("+++++", False), ("-----", False), ("+-+-+", True), ("-+-+-", True)]:
        irradia.close()
        initial_parameters = true_parameters * [2 if sign == "+" else 0.5 for sign in signs]
        observed_flux = flux + has_noise * flux_error * rng.standard_normal(len(flux))
        start_time = time.perf_counter()
        parameters, standard_deviations, chi_squared, evaluation_count = fit_sed(
            initial_parameters, observed_flux, flux_error
        )
        seconds, errors_percent = time.perf_counter() - start_time, 100 * np.log(parameters / true_parameters)
        cells = [signs, f"{5 * has_noise} %", f"{seconds:.0f}", str(evaluation_count), f"{chi_squared:.1f}"]
        cells += [f"{error:.1f} ± {100 * sigma:.1f}" for error, sigma in zip(errors_percent, standard_deviations)]
        print(f"| {' | '.join(cells)} |")


def sample_parameters(median_parameters: FloatArray, sample_count: int) -> list[FloatArray]:
    """Returns log-normal samples with a scatter of 3 % in each disk parameter and in the stellar luminosity."""
    log_factors = (
        0.03 * np.random.default_rng(1).standard_normal((sample_count, len(median_parameters))) * [1, 1, 1, 1, 0.25]
    )
    return list(median_parameters * np.exp(log_factors))


def read_rss_mb(pid: int | str) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def benchmark_memory() -> None:
    """Prints the RSS over 2,000 models, of which 10 % use a cold start and 10 % a derivative. Requires Linux."""
    print("| models | solver RSS MB | Python RSS MB |\n| --- | --- | --- |")
    for model_count, parameters in enumerate(sample_parameters(get_model_parameters(), 2000), 1):
        keys = ["disk.dustMass"] * (model_count % 10 == 5)
        compute_sed(parameters, quality="draft", warm_start=model_count % 10 != 0, derivatives=keys)
        if model_count % 250 == 0:
            (solver_pid,) = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
            print(f"| {model_count} | {read_rss_mb(solver_pid):.0f} | {read_rss_mb('self'):.0f} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", irradia.IrradiaWarning)
    sections = {"fit": benchmark_fits, "memory": benchmark_memory, "photometry": write_photometry}
    section_name = sys.argv[1] if len(sys.argv) > 1 else "fit"
    if section_name not in sections:
        sys.exit(f"section must be one of {', '.join(sections)}, got {section_name}")
    sections[section_name]()
