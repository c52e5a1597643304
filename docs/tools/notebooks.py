"""A notebook as a Markdown page, with the outputs that are stored in it."""

import base64
import html
import io
import json
import re
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
DOWNLOAD = "course.zip"

NOTE = f"""<p class="notebook-note">This is a notebook with its stored results. To change it and try
its exercises, <a href="{DOWNLOAD}">download the course</a> and open it in Jupyter.</p>"""


def page_of(path):
    """The Markdown, and the pictures that it shows by their file names."""
    pictures, blocks = {}, []
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            blocks.append(source.replace("<details>", '<details markdown="1">\n'))
            continue
        blocks.append(f"````python\n{source}\n````")
        if "exercise" in cell["metadata"].get("tags", []):
            continue  # its output only says that it has no answer yet
        for output in cell["outputs"]:
            data = output.get("data", {"text/plain": output.get("text")})
            data = {kind: "".join(content) for kind, content in data.items()}
            if "image/png" in data:
                name = f"{path.stem}_{len(pictures) + 1}.png"
                pictures[name] = base64.b64decode(data["image/png"])
                shown = f'<img src="{name}" alt="The picture that the code above draws">'
            else:
                shown = as_html(data)
            blocks.append(f'<div class="output">{shown}</div>')
    title, _, rest = "\n\n".join(blocks).partition("\n")
    return f"{title}\n\n{NOTE}\n\n{rest}", pictures


def as_html(data):
    """The richest form of an output. typeset.js sets the formulas in it."""
    if "text/html" in data:
        return data["text/html"]
    if re.fullmatch(r"\$[^$]*\$", data.get("text/latex", "")):
        return f"<p>{html.escape(data['text/latex'])}</p>"
    return f"<pre>{html.escape(data['text/plain'])}</pre>"


def course():
    """A zip file of the notebooks, with the module and the picture that they use."""
    needed = [ROOT / "notebooks/course.py", ROOT / "docs/images/explorer.png"]
    return zipped([*NOTEBOOKS, *needed], folder="course/")


def zipped(paths, folder=""):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in paths:
            archive.write(path, folder + path.relative_to(ROOT).as_posix())
    return content.getvalue()
