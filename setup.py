"""Builds the program and the library with make, and puts both into the Python package.

Build settings come from config.local.mk, or as in: SHEARWATER_MAKE="MPI=no TARGET=portable".
"""
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup  # type: ignore[import]
from setuptools.command.build_py import build_py  # type: ignore[import]

try:
    from setuptools.command.bdist_wheel import bdist_wheel  # type: ignore[import]
except ImportError:
    from wheel.bdist_wheel import bdist_wheel  # type: ignore[import]

ROOT = Path(__file__).resolve().parent
BUILT = ("shearwater", "libshearwater.so.1")


class BuildWithMake(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        settings = shlex.split(os.environ.get("SHEARWATER_MAKE", ""))
        subprocess.run(["make", "all", "library", *settings, "BUILD=build"], cwd=ROOT, check=True)
        native = Path(self.build_lib, "shearwater", "native")
        native.mkdir(parents=True, exist_ok=True)
        for name in BUILT:
            shutil.copy(ROOT / "build" / name, native)
            if shutil.which("strip"):
                subprocess.run(["strip", "--strip-debug", native / name], check=True)


class NativeDistribution(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):  # type: ignore[misc]
    """ctypes ties the wheel to the platform alone."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(version=re.findall(r'SHEARWATER_VERSION "(.+)"', (ROOT / "io/version.h").read_text())[0],
      packages=["shearwater"], package_dir={"": "python"},
      package_data={"shearwater": ["py.typed"]}, distclass=NativeDistribution,
      cmdclass={"build_py": BuildWithMake, "bdist_wheel": WheelForAnyPython},
      options={"build": {"build_base": "build/python"}})
