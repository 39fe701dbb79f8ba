"""The interpreter's solver subprocess. The first request starts it, and a lock serializes the requests of threads."""

from __future__ import annotations

import atexit
import os
import threading
from typing import Any

from ._frames import encode_frame
from ._process import SolverProcess

_lock = threading.Lock()
_process: SolverProcess | None = None


def send_request(request: dict[str, Any]) -> dict[str, Any]:
    """Sends `request` to the solver subprocess, which is started if necessary, and returns the response."""
    global _process
    frame = encode_frame({"id": 1, **request})
    with _lock:
        while True:
            is_new_process = _process is None
            process = _process = _process or SolverProcess()
            try:
                return process.send_request(frame)
            except (EOFError, BrokenPipeError):
                # A reused subprocess may have exited while idle, so the request is retried on a new subprocess.
                try:
                    if is_new_process:
                        raise process.create_exit_error() from None
                finally:
                    _kill_process()
            except BaseException:
                # An interrupt may leave a partial frame in the pipe. Killing the subprocess cancels the request.
                _kill_process()
                raise


def close() -> None:
    """Terminates the solver subprocess, which frees its memory. The next call starts a new subprocess."""
    with _lock:
        _kill_process()


def _kill_process() -> None:
    global _process
    process, _process = _process, None
    if process:
        process.kill()


def _close_at_exit() -> None:
    # If a daemon thread still holds the lock, the subprocess exits when it detects the exit of its parent.
    if not _lock.locked():
        close()


def _reset_after_fork() -> None:
    global _lock, _process
    if _process:
        _process.detach()
    _lock, _process = threading.Lock(), None


atexit.register(_close_at_exit)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset_after_fork)
