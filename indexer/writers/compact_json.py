"""JSON that takes no more memory than its length."""

from collections.abc import Callable
from typing import Any

import orjson


def compact_json(value: Any, default: Callable[[Any], Any] | None = None, option: int = 0) -> bytes:
    """orjson's result keeps a buffer of ten times its length, and a chunk holds hundreds."""
    return bytes(memoryview(orjson.dumps(value, default, option)))
