"""The frame of every page: templates that escape their text, and figures embedded as images."""

import base64
import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2

from coldspace.output.cells import cell_text, fixed, numeric_columns
from coldspace.version import VERSION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#6b7280"


@contextmanager
def figure_style() -> Iterator[None]:
    """Make and save figures inside this block. A dollar sign in a user's name stays a dollar sign."""
    import matplotlib.rcsetup

    style: Any = {
        "axes.formatter.useoffset": False,
        "axes.grid": True,
        "axes.prop_cycle": matplotlib.rcsetup.cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, GREY]),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": 11,
        "figure.constrained_layout.use": True,
        "font.size": 10,
        "grid.alpha": 0.25,
        "legend.frameon": False,
        "savefig.dpi": 130,
        "text.parse_math": False,
    }
    with matplotlib.rc_context(style):
        yield


def png(figure: "Figure") -> bytes:
    """The figure as a PNG image."""
    image = io.BytesIO()
    figure.savefig(image, format="png", metadata={"Software": None})
    return image.getvalue()


def embedded(image: bytes) -> str:
    """A PNG image as an address for an `<img>`."""
    return "data:image/png;base64," + base64.b64encode(image).decode()


def render(template: str, **values: object) -> str:
    """Fill a template of templates/. Pages extend page.html, and take their macros from parts.html."""
    return _templates().get_template(template).render(**values)


def html_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """One table, for a notebook."""
    return render("table.html", title=title, header=header, rows=list(rows))


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(cell=cell_text, fixed=fixed)
    templates.globals.update(version=VERSION, numeric_columns=numeric_columns)
    return templates
