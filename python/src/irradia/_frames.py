"""Encodes and decodes the frames of the `irradia pipe` protocol: a header line, a JSON message and binary arrays."""

from __future__ import annotations

import json
import re
from typing import Any, Protocol

import numpy as np

from ._errors import IrradiaError

PROTOCOL_VERSION = 1
_HEADER_PATTERN = re.compile(rb"IRRADIA (\d+) (\d+)\n")
_MAX_HEADER_BYTES = 64
_DTYPES = {"float64": "<f8", "float32": "<f4"}


class Stream(Protocol):
    """An unbuffered pipe. A buffered pipe has a lock and unsent bytes, which a fork would copy."""

    def readline(self, size: int, /) -> bytes: ...
    def readinto(self, buffer: memoryview, /) -> int: ...
    def write(self, buffer: memoryview, /) -> int: ...


def encode_frame(message: dict[str, Any]) -> list[memoryview]:
    """Returns the buffers of the frame for `message`, which may contain JSON values and NumPy arrays."""
    array_buffers: list[memoryview] = []

    def encode_array(array: Any) -> dict[str, Any]:
        offset = sum(map(len, array_buffers))
        array_buffers.append(np.ascontiguousarray(array, "<f8").reshape(-1).view(np.uint8).data)
        return {"$array": "float64", "shape": array.shape, "offset": offset}

    json_bytes = json.dumps(message, default=encode_array, allow_nan=False).encode()
    header = b"IRRADIA %d %d\n" % (len(json_bytes), sum(map(len, array_buffers)))
    return [memoryview(header + json_bytes), *array_buffers]


def write_frame(stream: Stream, buffers: list[memoryview]) -> None:
    for buffer in buffers:
        while len(buffer):
            buffer = buffer[stream.write(buffer) :]


def read_frame(stream: Stream) -> dict[str, Any]:
    """Returns the next message of `stream`. Raises EOFError if the stream ends before the frame is complete."""
    line = stream.readline(_MAX_HEADER_BYTES)
    if not line:
        raise EOFError
    header = _HEADER_PATTERN.fullmatch(line)
    if not header:
        raise IrradiaError(f"The command must write a frame header of `irradia pipe`, got {line!r}.", "protocol")
    json_bytes, array_bytes = (_read_bytes(stream, int(digits)) for digits in header.groups())

    def decode_array(json_object: dict[str, Any]) -> Any:
        if "$array" not in json_object:
            return json_object
        # The copy is aligned, and does not keep the frame's other arrays in memory.
        dtype = _DTYPES[json_object["$array"]]
        return np.ndarray(json_object["shape"], dtype, array_bytes, json_object["offset"]).copy()

    message: dict[str, Any] = json.loads(json_bytes, object_hook=decode_array)
    return message


def _read_bytes(stream: Stream, size: int) -> bytearray:
    buffer = bytearray(size)
    remaining_view = memoryview(buffer)
    while len(remaining_view):
        byte_count = stream.readinto(remaining_view)
        if not byte_count:
            raise EOFError
        remaining_view = remaining_view[byte_count:]
    return buffer
