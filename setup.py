"""Compiles each folder `native` into the module `_native` beside it. Without a C++ compiler, tamis does without."""

import platform
from pathlib import Path

from pybind11.setup_helpers import Pybind11Extension
from setuptools import setup


def extension(source: Path) -> Pybind11Extension:
    return Pybind11Extension(
        ".".join([*source.parts[:-2], "_native"]),
        [str(source)],
        depends=sorted(map(str, source.parent.glob("*.hpp"))),
        cxx_std=17,
        extra_compile_args=["-O3", "-pthread", *(["-mpopcnt"] if platform.machine() == "x86_64" else [])],
        extra_link_args=["-pthread"],
        optional=True,
    )


PACKAGES = ("verify", "backends", "reductions")
setup(ext_modules=[extension(path) for top in PACKAGES for path in sorted(Path(top).rglob("native/module.cpp"))])
