"""Hatchling build hook that bundles the built `irradia` command, ../dist, as irradia_cli/dist."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUNDLE_PATH = "src/irradia_cli/dist"
# Only JavaScript programs that import the library use these directories of dist/.
EXCLUDED_DIRECTORIES = {"browser", "types"}


class BundleCommandHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        project_directory = Path(self.root)
        # Python caches this module's bytecode next to it, which may be inside node_modules.
        shutil.rmtree(project_directory / "__pycache__", ignore_errors=True)
        # An editable install bundles no command, and an unpacked sdist already contains it.
        if version == "editable" or (project_directory / BUNDLE_PATH).is_dir():
            return

        dist_directory = build_dist(project_directory.parent)
        paths = [path for path in dist_directory.iterdir() if path.name not in EXCLUDED_DIRECTORIES]
        for path in [*paths, project_directory.parent / "LICENSE"]:
            build_data["force_include"][str(path)] = f"{BUNDLE_PATH}/{path.name}"


def build_dist(root_directory: Path) -> Path:
    """Returns the path of dist/. In a clone, npm first builds it if it is missing or stale."""
    setup_script = root_directory / "scripts" / "set-up.mjs"
    if setup_script.is_file():
        if not shutil.which("node"):
            raise RuntimeError("Building the wheel from a clone requires Node.js and npm, but `node` is not on PATH.")
        subprocess.run(["node", setup_script], check=True)
    cli_script = root_directory / "dist" / "node" / "cli.js"
    if not cli_script.is_file():
        raise RuntimeError(f"{cli_script} does not exist. Build the wheel inside Irradia's clone or npm package.")
    return root_directory / "dist"
