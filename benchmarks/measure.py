"""Whole-process time and peak memory of a command, on Linux and macOS."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

THREAD_VARIABLES = ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS")
SLABFEM = [sys.executable, "-m", "fem"]


@dataclass(frozen=True)
class Measured:
    seconds: float
    gigabytes: float
    output: str

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def measure(command, threads=2, repeats=1, **environment):
    """The run with the median time."""
    environment = os.environ | dict.fromkeys(THREAD_VARIABLES, str(threads)) | environment
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its byte code
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as log:
            start = time.perf_counter()
            process = subprocess.Popen([*map(str, command)], stdout=log, stderr=log, env=environment)
            _, status, usage = os.wait4(process.pid, 0)
            seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
            log.seek(0)
            if process.returncode:
                raise RuntimeError(f"{command} failed:\n{log.read()[-2000:]}")
            runs.append(Measured(seconds, usage.ru_maxrss / 2 ** (30 if sys.platform == "darwin" else 20), log.read()))
    return sorted(runs, key=lambda run: run.seconds)[repeats // 2]
