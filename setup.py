"""Builds the backend `order`. Where that fails, as it does without a C++ compiler, tamis is installed without it."""

import platform
from glob import glob

from pybind11.setup_helpers import Pybind11Extension
from setuptools import setup

ORDER = Pybind11Extension(
    "backends.solvers.order._native",
    ["backends/solvers/order/native/module.cpp"],
    depends=sorted(glob("backends/solvers/order/native/*.hpp")),
    cxx_std=17,
    extra_compile_args=["-O3", *(["-mpopcnt"] if platform.machine() == "x86_64" else [])],
    optional=True,
)

setup(ext_modules=[ORDER])
