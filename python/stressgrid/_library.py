"""The C library, and how one call of it goes: errors, warnings, progress and Ctrl-C. ctypes releases the GIL."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
import weakref
from collections.abc import Iterable
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
WINDOWS = os.name == "nt"
LIBRARY = HERE / (
    "bin/libstressgrid.dll" if WINDOWS else f"lib/libstressgrid.{'dylib' if sys.platform == 'darwin' else 'so'}"
)
# The variable is for working on the package without installing it.
library = ctypes.CDLL(os.environ.get("STRESSGRID_LIBRARY", str(LIBRARY)))
library.stressgrid_version.restype = library.stressgrid_last_error.restype = ctypes.c_char_p
library.stressgrid_progress_text.restype = ctypes.c_char_p
BAD_INPUT, QUIET_SECONDS, QUIET_SECONDS_OF_A_SEARCH = 2, 2.0, 0.3


class Error(RuntimeError):
    """The machine's fault: memory, disk or GPU."""


class InputError(ValueError):
    """Bad input. The message is the command's."""


class StressgridWarning(UserWarning):
    """Something that is allowed, but likely a mistake."""


class _Watch:
    """What the library says during one call."""

    def __init__(self) -> None:
        self.began = time.monotonic()
        self.warnings: list[str] = []
        self.stop: BaseException | None = None
        self.bar: Any = None

    def show(self, done: float, total: float) -> None:
        words = library.stressgrid_progress_text().decode(errors="replace")
        quiet = QUIET_SECONDS_OF_A_SEARCH if words else QUIET_SECONDS
        if self.bar is None and done < total and time.monotonic() - self.began > quiet:
            from tqdm.auto import tqdm

            look: dict[str, Any] = {"desc": words, "bar_format": "{bar:10}| {desc}", "miniters": 0} if words else {}
            self.bar = tqdm(total=total, initial=done, unit="", unit_scale=True, leave=False, disable=None, **look)
        if self.bar is not None:
            self.bar.total = total
            self.bar.set_description_str(words, refresh=False)
            self.bar.update(done - self.bar.n)


_current = threading.local()


def _hear_warning(_: int, message: bytes) -> None:
    _current.watch.warnings.append(message.decode(errors="replace"))


def _hear_progress(_: int, done: float, total: float) -> bool:
    watch: _Watch = _current.watch
    try:
        watch.show(done, total)
    except BaseException as error:  # ctypes would print it and go on
        watch.stop = error
    return watch.stop is not None


_ON_WARNING = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_char_p)(_hear_warning)
_ON_PROGRESS = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_double, ctypes.c_double)(_hear_progress)


def _call_deferring_interrupts(function: Any, arguments: tuple[Any, ...], watch: _Watch) -> int:
    """A KeyboardInterrupt raised inside a callback would be lost, so the handler's exception waits in the watch."""
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        return int(function(*arguments))

    def defer(number: int, frame: Any) -> None:
        try:
            usual(number, frame)
        except BaseException as error:
            watch.stop = error

    signal.signal(signal.SIGINT, defer)
    try:
        return int(function(*arguments))
    finally:
        signal.signal(signal.SIGINT, usual)


def call(function: Any, *arguments: Any) -> None:
    if not hasattr(_current, "watch"):
        library.stressgrid_on_warning(_ON_WARNING, None)
        library.stressgrid_on_progress(_ON_PROGRESS, None)
    watch = _current.watch = _Watch()
    status = _call_deferring_interrupts(function, arguments, watch)
    message = library.stressgrid_last_error().decode(errors="replace") if status else ""
    if watch.bar is not None:
        watch.bar.close()
    if watch.stop is not None:
        raise watch.stop
    for text in dict.fromkeys(watch.warnings):
        warnings.warn(text, StressgridWarning, stacklevel=_frames_inside())
    if status:
        raise InputError(message) if status == BAD_INPUT else Error(message)


def _frames_inside() -> int:
    frame, count = sys._getframe(1), 1
    while frame.f_back and Path(frame.f_code.co_filename).parent == HERE:
        frame, count = frame.f_back, count + 1
    return count


class Handle:
    """Something that the library made. It is freed with this object, and before what it `needs`."""

    def __init__(self, kind: str, function: Any, *arguments: Any, needs: object = None) -> None:
        self.pointer = ctypes.c_void_p()
        weakref.finalize(self, _free, getattr(library, f"stressgrid_{kind}_free"), self.pointer, needs).atexit = False
        call(function, *arguments, ctypes.byref(self.pointer))


def _free(function: Any, pointer: ctypes.c_void_p, _needs: object) -> None:
    function(pointer)


def encoded(text: object) -> bytes:
    raw = os.fsencode(text) if isinstance(text, os.PathLike) else str(text).encode(errors="surrogateescape")
    if b"\0" in raw:
        raise InputError(f"{text!r} holds a NUL character")
    return raw


def texts(items: Iterable[object]) -> "ctypes.Array[ctypes.c_char_p]":
    """With the NULL at its end."""
    raw = [encoded(item) for item in items]
    return (ctypes.c_char_p * (len(raw) + 1))(*raw)


def run_command() -> None:
    words = [str(HERE / "bin/stressgrid"), *sys.argv[1:]]
    if not WINDOWS:
        os.execv(words[0], words)
    # There exec would return to the shell at once. Ctrl-C reaches both processes, and is the command's to handle.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call([f"{words[0]}.exe", *words[1:]]))
