"""Shared fixtures. `npm test -- python` runs pytest with IRRADIA_COMMAND and THIN_MODEL_DIRECTORY set."""

import os
import shutil

import pytest

import irradia


@pytest.fixture
def radmc_directory(tmp_path):
    """A RADMC-3D directory with 4 × 3 cells of optically thin gray dust, from 10 to 10.4 au around the Sun."""
    return shutil.copytree(os.environ["THIN_MODEL_DIRECTORY"], tmp_path / "model")


@pytest.fixture
def isolated_solver():
    """Terminates the solver subprocess before and after the test."""
    irradia.close()
    yield
    irradia.close()
