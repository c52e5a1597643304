"""MkDocs hooks for the pages outside docs/: the README, the reference, notebooks and source.

The pages link by paths in the repository, so that they read well as plain files. Here each file
that they link to gets a place in the site, and the links are pointed at it.
"""

import json
import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File, InclusionLevel

import lapspec_exact as lx
import notebooks

ROOT = Path(__file__).parents[2]
# A block of code is matched whole, so that nothing in it is taken for a link.
LINK = re.compile(r"(?ms)^(?P<fence>`{3,}).*?^(?P=fence)$|(?<=\]\()(?P<target>[\w./-]+)(?=[)#])")
LANGUAGES = {".py": "python", ".v": "coq", ".c": "c", ".m": "octave"}

# Users call the constructors of these classes alone.
CONSTRUCTED = {"Agent", "Continuous", "Discrete", "Estimator", "Limits", "System"}
# The other methods of these classes serve the estimator.
MEMBERS = {"Agent": ["dimension", "from_statespace"], "Continuous": False, "Discrete": False}


def on_files(files, config):
    def add(uri, **source):
        files.append(File.generated(config, uri, **source))

    add("index.md", content=(ROOT / "README.md").read_text("utf-8"))
    add("reference.md", content=reference())
    add(f"notebooks/{notebooks.DOWNLOAD}", content=notebooks.course())
    for notebook in notebooks.NOTEBOOKS:
        markdown, pictures = notebooks.page_of(notebook)
        add(f"notebooks/{notebook.stem}.md", content=markdown)
        for name, picture in pictures.items():
            add(f"notebooks/{name}", content=picture)
    for path in linked_files(files):
        uri = place_in_site(path)
        if (ROOT / path).suffix in LANGUAGES:
            add(uri, content=listing(path), inclusion=InclusionLevel.NOT_IN_NAV)
        elif uri not in files.src_uris:
            add(uri, abs_src_path=str(ROOT / path))
    return files


def on_page_markdown(markdown, page, **_):
    if page.file.src_uri.startswith("source/"):
        return markdown

    def pointed(link):
        if link["fence"]:
            return link[0]
        place = place_in_site(resolved(link["target"], page.file))
        return posixpath.relpath(place, posixpath.dirname(page.file.src_uri) or ".")

    return LINK.sub(pointed, markdown)


def linked_files(files):
    """The paths in the repository that pages link to. MkDocs reports those that do not exist."""
    paths = {
        resolved(link["target"], page)
        for page in files.documentation_pages()
        for link in LINK.finditer(page.content_string)
        if link["target"]
    }
    return sorted(path for path in paths if (ROOT / path).is_file())


def resolved(target, page):
    folder = "." if page.src_uri == "index.md" else posixpath.dirname(page.src_uri) or "docs"
    return posixpath.normpath(posixpath.join(folder, target))


def place_in_site(path):
    if path == "README.md":
        return "index.md"
    if path.endswith(".ipynb"):
        return path.removesuffix(".ipynb") + ".md"
    if Path(path).suffix in LANGUAGES:
        return f"source/{path}.md"
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    return f"source/{path}"


def listing(path):
    code = (ROOT / path).read_text("utf-8")
    return f"# `{path}`\n\n````{LANGUAGES[Path(path).suffix]}\n{code}````\n"


def reference():
    lines = ["# API reference", "Every public name. [The Python API](api.md) groups them by task."]
    for name in sorted(lx.__all__, key=str.lower):
        options = {
            "merge_init_into_class": name in CONSTRUCTED,
            "inherited_members": name == "Eigenvalue",
        }
        if name in MEMBERS:
            options["members"] = MEMBERS[name]
        path = f"{getattr(lx, name).__module__}.{name}"
        lines.append(f"::: {path}\n    options: {json.dumps(options)}")
    return "\n\n".join(lines)
