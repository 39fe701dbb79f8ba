"""Test models, and the analytic temperature of optically thin gray dust."""

from pathlib import Path

import numpy as np

import irradia

AU_CM = 1.495978707e13
DISK_PATH = Path(__file__).parents[2] / "examples" / "small-disk.toml"
THIN_MODEL = {
    "star": {"radius": "6.96e10 cm", "temperature": 5780},
    "wavelengths": {"count": 40},
    "grid": {"radiusWalls": ["10 au", "10.1 au"], "thetaWalls": [1.3, 1.5708]},
    "dust": [{"density": [1e-22], "opacity": {"turnover": "1 m"}}],
}


def compute_gray_temperature(radius_au=10.05, star_temperature=5780):
    return star_temperature * np.sqrt(6.96e10 / (2 * radius_au * AU_CM))


def solve_thin_model(star_temperature=5780):
    overrides = {"star.temperature": star_temperature}
    return irradia.solve(THIN_MODEL, set=overrides, quality="draft", threads=1).temperature.item()


def run_long_solve():
    irradia.solve(quality="fine", refinement=2, threads=1)
