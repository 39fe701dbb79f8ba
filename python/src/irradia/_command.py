"""Selects the `irradia` command that the client runs."""

from __future__ import annotations

import os
import shlex

from irradia_cli import LaunchError, get_bundled_command

from ._errors import IrradiaError


def find_command() -> list[str]:
    """Returns the argument list of $IRRADIA_COMMAND if it is set, and otherwise that of the bundled command."""
    command_line = os.environ.get("IRRADIA_COMMAND", "").strip()
    if not command_line:
        try:
            return get_bundled_command()
        except LaunchError as error:
            raise IrradiaError(str(error), "missing-command") from None
    # The path of an existing file is not split, since it may contain spaces.
    if os.path.isfile(command_line):
        return [os.path.abspath(command_line)]
    return shlex.split(command_line.replace("\\", "/") if os.name == "nt" else command_line)
