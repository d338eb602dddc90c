"""Calls the functions of kernel.vec3 on NumPy arrays. `make` builds them."""

import ctypes
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# The types below are those of libkernel.h.
ARRAY = np.ctypeslib.ndpointer(np.float64, ndim=1, flags="C_CONTIGUOUS")
SIZE = ctypes.c_size_t

kernel = ctypes.CDLL(str(Path(__file__).resolve().with_name("libkernel.so")))
kernel.vec3_last_error.restype = ctypes.c_char_p
kernel.vec3_free.argtypes = [ctypes.c_void_p]
kernel.vec3_free.restype = None
kernel.mean.argtypes = [ARRAY, SIZE]
kernel.mean.restype = ctypes.c_double
kernel.smooth.argtypes = [ARRAY, SIZE, ctypes.c_int64, ctypes.POINTER(SIZE)]
kernel.smooth.restype = ctypes.POINTER(ctypes.c_double)
kernel.harmonic.argtypes = [ctypes.c_int64]
# With c_char_p, ctypes would keep no address to free.
kernel.harmonic.restype = ctypes.c_void_p


def check() -> None:
    """Raises the error of this thread's last call, if it had one."""
    if (message := kernel.vec3_last_error()) is not None:
        raise RuntimeError(message.decode())


def mean(xs: Floats) -> float:
    result: float = kernel.mean(xs, len(xs))
    check()
    return result


def smooth(xs: Floats, width: int) -> Floats:
    length = SIZE()
    start = kernel.smooth(xs, len(xs), width, ctypes.byref(length))
    check()
    result: Floats = np.ctypeslib.as_array(start, (length.value,)).copy()
    kernel.vec3_free(start)
    return result


def harmonic(n: int) -> str:
    start = kernel.harmonic(n)
    check()
    result = ctypes.string_at(start).decode()
    kernel.vec3_free(start)
    return result


def main() -> None:
    xs = np.array([1, 2, 4, 8, 16], dtype=np.float64)
    print(f"mean: {mean(xs):g}")
    print("smooth:", *(f"{x:g}" for x in smooth(xs, 2)))
    print("harmonic:", harmonic(20))
    try:
        smooth(xs, 9)
    except RuntimeError as error:
        print("failed:", error)


if __name__ == "__main__":
    main()
