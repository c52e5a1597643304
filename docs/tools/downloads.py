"""An MkDocs hook that puts other projects' files in the site, so that no page asks another host.

They come through `npm pack` and `pip download`, which follow this machine's own settings, and are
kept in .site_cache/ for the next build.
"""

import hashlib
import shutil
import subprocess
import sys
import tarfile
import tempfile
from fnmatch import fnmatch
from pathlib import Path

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

CACHE = Path(__file__).parents[2] / ".site_cache"

KATEX = "katex@0.19.1"
KATEX_FILES = ["katex.min.*", "contrib/auto-render.min.js", "fonts/*.woff2"]


def on_files(files, config):
    for uri, content in from_npm(KATEX, "package/dist/", KATEX_FILES):
        files.append(File.generated(config, f"assets/katex/{uri}", content=content))
    return files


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
