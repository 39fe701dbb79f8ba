"""Exceptions and warnings. Every argument except `message` is optional, so that pickle can reconstruct them."""

from __future__ import annotations

from ._results import Image, Solution, Spectrum


class IrradiaError(Exception):
    """Base class of Irradia's errors. The manual lists each `code`; `key`, `file` and `line` locate the error."""

    def __init__(
        self,
        message: str,
        code: str = "failed",
        key: str | None = None,
        file: str | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(message)
        self.code, self.key, self.file, self.line = code, key, file, line


class InputError(IrradiaError, ValueError):
    """The model, one of its files or an argument is invalid."""


class ConvergenceError(IrradiaError):
    """The solver did not converge. `result` is its last iterate, which should not be trusted."""

    def __init__(self, message: str, result: Solution | Spectrum | Image | None = None) -> None:
        super().__init__(message, "not-converged")
        self.result = result


class IrradiaWarning(UserWarning):
    """A warning about a model or a result. The manual lists each `code`."""

    def __init__(
        self, message: str, code: str = "unspecified", key: str | None = None, file: str | None = None
    ) -> None:
        super().__init__(message)
        self.code, self.key, self.file = code, key, file
