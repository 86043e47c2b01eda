"""What setup.cfg cannot say: the extension, and the two folders that move into the package."""

import shutil
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

ENGINES = Path("mzn_qubo/samplers/anneal/engines")
SHIPPED = {"mzn_qubo.mznlib": "share/minizinc/qubo", "mzn_qubo.solver_config": "solver_config"}


class BuildKernel(build_ext):
    def build_extension(self, extension):
        from Cython.Build import cythonize

        if self.compiler.compiler_type == "unix" and not shutil.which(self.compiler.compiler_so[0]):
            raise CompileError(f"there is no C compiler {self.compiler.compiler_so[0]}")  # Spares the translation.
        # The generated C goes with the other build products, so that no archive ever holds a stale copy.
        [translated] = cythonize([extension], build_dir=self.build_temp, language_level=3, force=True)
        extension.sources = translated.sources
        extension.extra_compile_args = ["/O2"] if self.compiler.compiler_type == "msvc" else ["-O3", "-g0"]
        super().build_extension(extension)


kernel = Extension(
    "mzn_qubo.samplers.anneal.engines.kernel",
    [(ENGINES / "kernel.pyx").as_posix()],
    depends=sorted(path.as_posix() for pattern in ("*.pxi", "*.h") for path in ENGINES.rglob(pattern)),
    include_dirs=[ENGINES.as_posix()],
    optional=True,  # Without a compiler the solver falls back to neal, and says so.
)

setup(
    packages=[*find_packages(include=["mzn_qubo", "mzn_qubo.*"]), *SHIPPED],
    package_dir={"mzn_qubo": "mzn_qubo", **SHIPPED},
    ext_modules=[kernel],
    cmdclass={"build_ext": BuildKernel},
)
