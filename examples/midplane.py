"""Solves a model file with the Python client, and reads the temperature of the midplane."""

from pathlib import Path

import numpy as np

import irradia

AU_CM = 1.495978707e13

solution = irradia.solve(Path(__file__).with_name("small-disk.toml"))
edges_au = solution.radius_walls_cm / AU_CM
# Index 0 selects the first species. The grid ends at the equator, so its last row in θ is the midplane.
midplane_temperature = solution.temperature[0, -1]
centres_au = np.sqrt(edges_au[1:] * edges_au[:-1])
print(f"At 10 au the midplane has {np.interp(10, centres_au, midplane_temperature):.1f} K.")
