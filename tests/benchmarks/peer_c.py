"""Builds and calls peer_c.c."""

import ctypes
import platform
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

FLAGS = ["-O3", "-march=native", "-ffast-math", "-funroll-loops", "-fPIC"]
if platform.machine() == "x86_64":
    FLAGS.append("-mprefer-vector-width=512")


@cache
def _library():
    with tempfile.TemporaryDirectory() as folder:
        source = Path(__file__).with_suffix(".c")
        subprocess.run(["cc", *FLAGS, "-c", source, "-o", "peer.o"], cwd=folder, check=True)
        # Linked without -ffast-math, which would flush subnormals in this whole process.
        subprocess.run(["cc", "-shared", "peer.o", "-o", "peer.so", "-lm"], cwd=folder, check=True)
        return ctypes.CDLL(f"{folder}/peer.so")


def run(hosts, females, fecundity, generations, window, frames):
    given = [np.ascontiguousarray(values) for values in (hosts, females, fecundity)]
    results = (
        np.zeros((generations + 1, 4)),
        np.empty((2, *hosts.shape)),
        np.empty((frames, 2, *hosts.shape), np.float32),
    )
    sizes = map(ctypes.c_long, (len(hosts), generations, window, frames))
    _library().run(*sizes, *(ctypes.c_void_p(a.ctypes.data) for a in (*given, *results)))
    return results
