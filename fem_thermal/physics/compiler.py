"""Compiling forms into a cache that survives kills and concurrent runs."""

import fcntl
import os
import shutil
import sysconfig
from contextlib import suppress
from functools import cache
from pathlib import Path

import ufl
from mpi4py import MPI

from dolfinx import fem  # isort: skip  (the wheel needs MPI loaded first)

from fem_thermal.cache import cache_folder
from fem_thermal.errors import SolveError


def compile_form(form: ufl.Form) -> fem.forms.CompiledForm:
    folder = cache_folder("forms")
    # The system drops this lock when its holder dies, so whatever is half-built under it is stale.
    with open(folder / "lock", "a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        _remove_half_built(folder)
        try:
            options = {"cache_dir": folder, "cffi_extra_compile_args": _compiler_flags()}
            return fem.compile_form(MPI.COMM_SELF, form, jit_options=options)
        except Exception as error:
            compiler = (sysconfig.get_config_var("CC") or "cc").split()[0]
            mend = f"check that {folder} has room" if shutil.which(compiler) else f"install {compiler}"
            raise SolveError(f"a finite element form did not compile ({error}); {mend}") from error


@cache
def _compiler_flags() -> list[str]:
    """The kernels are sums over basis functions, which vectorise only if they may be reordered.

    Flags are part of a form's name in the cache, so machines of several kinds can share one.
    """
    flags = ["-O3", "-g0", "-fassociative-math", "-fno-signed-zeros", "-fno-trapping-math"]
    with suppress(OSError), open("/proc/cpuinfo") as processor:
        features = next((line.split() for line in processor if line.startswith("flags")), [])
        flags += ["-mavx2", "-mfma"] if {"avx2", "fma"} <= set(features) else []
    return flags


def _remove_half_built(folder: Path) -> None:
    names = set(os.listdir(folder))
    for name in names:
        if name.endswith(".c") and f"{name}.cached" not in names:
            (folder / name).unlink()
