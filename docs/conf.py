"""`sphinx-build -W docs site` builds the manual. It runs the vignettes, and needs no network."""

import logging
import os
import warnings

from docutils import nodes
from latex2mathml.converter import convert

import genesparse as gs

os.environ["GENESPARSE_OFFLINE"] = "1"
# The theme sets logging up on import, which would take the log lines out of the vignettes' output.
for library in ("genesparse", "rpy2"):
    logging.getLogger(library).propagate = False
warnings.formatwarning = lambda message, kind, *_, **__: f"{kind.__name__}: {message}\n"

project = "genesparse"
author = "The genesparse developers"
release = gs.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
default_role = "literal"
myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]

autodoc_default_options = {
    "members": True,
    "inherited-members": "BaseEstimator,ClusterMixin,ImportError",
}
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_custom_sections = [("Returns", "notes_style")]  # Ours are prose and lists, not types.

sphinx_gallery_conf = {
    "examples_dirs": "../vignettes",
    "gallery_dirs": "vignettes",
    "filename_pattern": r"\.py$",
    "example_extensions": {".py", ".R"},
    "within_subsection_order": "FileNameSortKey",
    "capture_repr": (),
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 3600,
    "show_signature": False,
}

html_theme = "furo"
html_title = f"genesparse {release}"
html_show_copyright = False
html_math_renderer = "mathml"  # Browsers draw it themselves, so the site also reads offline.

# autodoc sees only what a namespace has loaded.
for namespace in (gs.tl, gs.cluster):
    vars(namespace).update({name: getattr(namespace, name) for name in namespace.__all__})


def visit_math(translator, node):
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    translator.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def leave_out_routing(app, what, name, member, skip, options):
    """scikit-learn's methods for metadata routing only refer to its own manual."""
    return skip or name.endswith(("_request", "_routing"))


def setup(app):
    app.add_html_math_renderer("mathml", (visit_math, None), (visit_math, None))
    app.connect("autodoc-skip-member", leave_out_routing)
