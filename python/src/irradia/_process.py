"""An `irradia pipe` subprocess."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
from typing import Any, cast

from ._command import find_command
from ._errors import IrradiaError
from ._frames import PROTOCOL_VERSION, Stream, read_frame, write_frame

# Time in seconds that the subprocess may take to exit after it has closed its stdout.
_EXIT_TIMEOUT_S = 5
# Maximum length of the tail of stderr that an exception includes.
_MAX_STDERR_BYTES = 2000
_COMMAND_HINT = (
    "IRRADIA_COMMAND must be unset, which selects the bundled command, or name a command of this client's release, "
    "such as `node /path/to/irradia/dist/node/cli.js`."
)


class SolverProcess:
    def __init__(self) -> None:
        self._command = [*find_command(), "pipe"]
        self._is_handshake_done = False
        # A notebook does not show the stderr of a subprocess, so it is captured for exception messages.
        self._stderr_file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (open until the subprocess exits)
        try:
            # In a new session the subprocess does not receive the terminal's SIGINT, which the interpreter handles.
            self._child = subprocess.Popen(
                self._command,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._stderr_file,
                start_new_session=True,
            )
        except OSError as error:
            self._stderr_file.close()
            message = f"{self._command[0]} cannot be run: {error.strerror}. {_COMMAND_HINT}"
            raise IrradiaError(message, "missing-command") from None

    def send_request(self, frame: list[memoryview]) -> dict[str, Any]:
        """Sends `frame` and returns the response. Raises EOFError or OSError if the subprocess exits first."""
        stdin, stdout = (cast(Stream, stream) for stream in (self._child.stdin, self._child.stdout))
        if not self._is_handshake_done:
            protocol_version = read_frame(stdout).get("protocol")
            if protocol_version != PROTOCOL_VERSION:
                raise IrradiaError(
                    f"`{' '.join(self._command)}` uses protocol version {protocol_version}, but this client supports "
                    f"only version {PROTOCOL_VERSION}. {_COMMAND_HINT}",
                    "protocol",
                )
            self._is_handshake_done = True
        write_frame(stdin, frame)
        return read_frame(stdout)

    def create_exit_error(self) -> IrradiaError:
        """Returns the error for a subprocess that exited without responding, with its exit status and stderr."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(_EXIT_TIMEOUT_S)
        self._stderr_file.seek(max(self._stderr_file.seek(0, os.SEEK_END) - _MAX_STDERR_BYTES, 0))
        stderr_tail = self._stderr_file.read().decode(errors="replace").strip()
        code = self._child.returncode
        status = f"was killed by signal {-code}" if code and code < 0 else f"ended with exit code {code}"
        hint = f" {_COMMAND_HINT}" if not self._is_handshake_done and os.environ.get("IRRADIA_COMMAND") else ""
        return IrradiaError(f"`{' '.join(self._command)}` {status} before it responded.{hint}\n{stderr_tail}".strip())

    def kill(self) -> None:
        """Kills the subprocess and its process group. The subprocess writes no files, so no cleanup is required."""
        if self._child.poll() is None:
            if sys.platform == "win32":
                self._child.kill()
            else:
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(self._child.pid, signal.SIGKILL)
        self._close_files()
        self._child.wait()

    def detach(self) -> None:
        """Closes the file descriptors that a forked child inherited. The parent's subprocess keeps running."""
        self._close_files()
        self._child.returncode = 0

    def _close_files(self) -> None:
        for stream in (self._child.stdin, self._child.stdout, self._stderr_file):
            if stream:
                stream.close()
