"""Compiling an inner loop with numba, once for each installation."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Loop = TypeVar("Loop", bound=Callable[..., Any])

# Sums may not be reordered: numba orders them one way as it compiles and another in its cache, so
# the first process of an installation would round differently, and key its analyses differently.
_FAST = {"contract", "nnan", "nsz"}


def compiled(*, fastmath: bool = False) -> Callable[[Loop], Loop]:
    """A decorator that keeps the function's signature, and its machine code on disk."""
    flags = _FAST if fastmath else False

    def compile_loop(function: Loop) -> Loop:
        try:
            return cast(Loop, njit(cache=True, fastmath=flags)(function))
        except RuntimeError:  # no folder may be written to, so each process compiles anew
            return cast(Loop, njit(fastmath=flags)(function))

    return compile_loop
