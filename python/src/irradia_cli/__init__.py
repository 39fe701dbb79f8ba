"""Launcher of the bundled `irradia` command. It is separate from the client so that it starts without NumPy."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys

MIN_NODE_VERSION = 26
CLI_SCRIPT = os.path.join(os.path.dirname(__file__), "dist", "node", "cli.js")


class LaunchError(Exception):
    """The bundled command, or a Node.js that can run it, is missing."""


def find_node() -> str:
    """Returns the path of `node` on PATH. Raises LaunchError if it is missing or older than MIN_NODE_VERSION."""
    requirement = f"Irradia requires Node.js {MIN_NODE_VERSION} or later (https://nodejs.org)"
    node_path = shutil.which("node")
    if not node_path:
        raise LaunchError(f"{requirement}, but `node` is not on PATH.")
    try:
        result = subprocess.run(
            [node_path, "--version"], stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
    except OSError as error:
        raise LaunchError(f"{requirement}, but {node_path} cannot be run: {error.strerror}.") from None
    version = result.stdout.strip()
    major_version = version.removeprefix("v").partition(".")[0]
    if not major_version.isdecimal():
        output = (result.stdout + result.stderr).strip()
        raise LaunchError(f"{requirement}, but `{node_path} --version` printed {output!r}.")
    if int(major_version) < MIN_NODE_VERSION:
        raise LaunchError(f"{requirement}, but {node_path} is {version}.")
    return node_path


def get_bundled_command() -> list[str]:
    """Returns the argument list that starts the bundled command. Raises LaunchError if it cannot be started."""
    node_path = find_node()
    if not os.path.isfile(CLI_SCRIPT):
        raise LaunchError(
            f"The bundled command {CLI_SCRIPT} does not exist. Install Irradia's wheel (not in editable mode), "
            "or set IRRADIA_COMMAND for the Python client."
        )
    return [node_path, CLI_SCRIPT]


def main() -> None:
    """Entry point of the `irradia` console script."""
    try:
        command = [*get_bundled_command(), *sys.argv[1:]]
    except LaunchError as error:
        sys.exit(f"error: {error}")
    if sys.platform == "win32":
        # Windows cannot replace a process. The console sends Ctrl-C to the child too, which handles it.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    # Node.js replaces this process, so it receives the signals and sets the exit code.
    os.execv(command[0], command)
