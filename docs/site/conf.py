"""Sphinx's settings for `make docs`.

The site has the repository's layout, with the README as its front page, so the same Markdown and
the same links work in both.
"""

import sys
from pathlib import Path

from cogtwr.version import __version__

sys.path.insert(0, str(Path(__file__).parent))

project, release = "cogtwr", __version__
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**.md"]
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "manual_pages",
    "mathml",
    "spellings",
]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes_action = "D"  # dashes only, so that a quoted name can be copied

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types, with shapes and units
napoleon_use_ivar = True
napoleon_use_param = napoleon_use_rtype = False  # the types are prose, and no names to link
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"cogtwr {release}"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["style.css"]
html_show_copyright = html_copy_source = False
copybutton_exclude = ".linenos, .gp, .go"
