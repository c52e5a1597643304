"""The one hook by which a result shows itself.

`display` reads every kind of result, and a result has `.text()`, so the two need each other. The
only import that closes this cycle is in `_hook`, so no display code is loaded until it is needed.
"""

from types import ModuleType


def _hook() -> ModuleType:
    from lapspec_exact.display import hook

    return hook


class Typeset:
    """A number, which Jupyter shows as one formula."""

    def _repr_html_(self) -> None:
        return None

    def _repr_latex_(self) -> str:
        return str(_hook().formula(self))


class Displayed:
    """A result whose document, in `display.reports`, renders four ways.

    Each method takes the keywords of `display.reports.Detail`: `digits` and `weights` for a table
    of eigenvalues, and `everything` to list every failed case of a grading. With `table=True`
    they give only the tables, ready to paste.
    """

    def text(self, **detail: object) -> str:
        """Plain text for a terminal."""
        return str(_hook().rendered(self, "text", **detail))

    def markdown(self, **detail: object) -> str:
        """Markdown with tables, and formulas between dollar signs."""
        return str(_hook().rendered(self, "markdown", **detail))

    def latex(self, *, standalone: bool = True, **detail: object) -> str:
        """A document for pdflatex, or unless `standalone` its body, which needs amsmath."""
        return str(_hook().rendered(self, "latex" if standalone else "latex body", **detail))

    def _repr_html_(self) -> str:
        return str(_hook().in_notebook(self, "html"))

    def _repr_latex_(self) -> str:
        return str(_hook().in_notebook(self, "latex body"))
