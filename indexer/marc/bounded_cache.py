"""Remembering a function's results, where `lru_cache`'s bookkeeping would cost too much."""

from collections.abc import Callable
from typing import TypeVar

Key = TypeVar("Key")
Result = TypeVar("Result")


class BoundedCache(dict[Key, Result]):
    """A function that is called by indexing. When full it starts again, so memory stays flat."""

    def __init__(self, function: Callable[[Key], Result], most: int = 8192) -> None:
        self._function, self._most = function, most

    def __missing__(self, key: Key) -> Result:
        if len(self) >= self._most:
            self.clear()
        result = self[key] = self._function(key)
        return result
