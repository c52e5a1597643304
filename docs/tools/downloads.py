"""An MkDocs hook that puts other projects' files in the site, so that no page asks another host.

They come through `npm pack` and `pip download`, which follow this machine's own settings, and are
kept in .site_cache/ for the next build.
"""

import hashlib
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
from fnmatch import fnmatch
from pathlib import Path

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

from notebooks import ROOT, zipped

CACHE = ROOT / ".site_cache"
PACKAGE = ROOT / "lapspec_exact"

KATEX = "katex@0.19.1"
KATEX_FILES = ["katex.min.*", "contrib/auto-render.min.js", "fonts/*.woff2"]

# The playground's Python. A wheel works only on the Python and the platform that it was built for,
# and Pyodide states its own in pyodide-lock.json, so change these three together.
PYODIDE = "pyodide@314.0.8"
PLATFORM = ["--python-version=3.14", "--platform=pyemscripten_2026_0_wasm32"]
WHEELS = [
    "python-flint==0.9.*",
    "numpy>=2.6.0rc1,<2.7",
    "sympy==1.14.*",
    "mpmath==1.3.*",
    "networkx>=3.6,<4",
    "lazy-loader>=0.4,<1",
]
PYODIDE_FILES = ["pyodide.mjs", "pyodide.asm.*", "pyodide-lock.json", "python_stdlib.zip"]


def on_files(files, config):
    for uri, content in from_npm(KATEX, "package/dist/", KATEX_FILES):
        files.append(File.generated(config, f"assets/katex/{uri}", content=content))
    for name, content in runtime():
        files.append(File.generated(config, f"playground/runtime/{name}", content=content))
    return files


def runtime():
    """The name and content of each file that the playground needs to run this checkout's code."""
    yield from from_npm(PYODIDE, "package/", PYODIDE_FILES)
    wheels = downloaded("pip", "download", "--no-deps", "--only-binary=:all:", *PLATFORM, *WHEELS)
    for wheel in wheels:
        yield wheel.name, wheel.read_bytes()
    yield "wheels.json", json.dumps([wheel.name for wheel in wheels])
    yield "lapspec_exact.zip", zipped([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyi")])


def from_npm(package, folder, patterns):
    """The name and content of each chosen file in a folder of a package, and of its licence."""
    [archive] = downloaded("npm", "pack", "--loglevel=error", package)
    with tarfile.open(archive) as tar:
        for member in tar:
            name = member.name.removeprefix(folder)
            if name == "package/LICENSE" or any(fnmatch(name, pattern) for pattern in patterns):
                yield name.removeprefix("package/"), tar.extractfile(member).read()


def downloaded(program, *arguments):
    """The files that a command leaves in an empty folder. It runs only if they are not cached."""
    folder = CACHE / hashlib.sha256(repr(arguments).encode()).hexdigest()[:16]
    if not folder.exists():
        command = [sys.executable, "-m", "pip"] if program == "pip" else [shutil.which(program)]
        if command == [None]:
            raise PluginError(f"building the site needs {program}, which is not on the path")
        CACHE.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            # Only a whole download enters the cache.
            partial = Path(scratch, "partial")
            partial.mkdir()
            run = subprocess.run([*command, *arguments], cwd=partial, capture_output=True)
            if run.returncode:
                reason = run.stderr.decode(errors="replace")
                raise PluginError(f"{program} {' '.join(arguments)} failed:\n{reason}")
            partial.rename(folder)
    return sorted(folder.iterdir())
