"""Times whole grids through the library, in this process and on one thread. Short pairs, back to back, cancel most of a
shared machine's noise."""

import ctypes
import os
import time
from collections.abc import Callable
from pathlib import Path

Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
IGNORE_ROWS = Callback(lambda _user, _rows: 0)


def timer(build: Path, sweep: str, system: Path, *settings: str, disabled: str = "") -> Callable[[], float]:
    """Gives a function that computes the sweep, and returns the seconds that took."""
    library = ctypes.CDLL(str(build / "libstressgrid.so"))
    library.stressgrid_last_error.restype = ctypes.c_char_p
    grid, banks = ctypes.c_void_p(), ctypes.c_void_p()
    words = ["backend", "cpu", "threads", "1", *(word for setting in settings for word in ("set", setting))]
    options = (ctypes.c_char_p * (len(words) + 1))(*map(str.encode, words))

    def require(status: int) -> None:
        if status:
            raise RuntimeError(library.stressgrid_last_error().decode())

    def seconds() -> float:
        os.environ["STRESSGRID_DISABLE"] = disabled
        began = time.process_time()
        require(library.stressgrid_evaluate(grid, banks, options, IGNORE_ROWS, None))
        del os.environ["STRESSGRID_DISABLE"]
        return time.process_time() - began

    require(library.stressgrid_sweep_load(sweep.encode(), ctypes.byref(grid)))
    require(library.stressgrid_system_load(bytes(system), ctypes.byref(banks)))
    return seconds


def ratios(slower: Callable[[], float], faster: Callable[[], float], repeats: int) -> list[float]:
    """The first's time over the second's. They take turns to go first."""
    return [slower() / faster() if k % 2 else 1 / faster() * slower() for k in range(repeats)]
