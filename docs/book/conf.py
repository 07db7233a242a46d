"""Sphinx's settings for the book."""

from unicodedata import normalize

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish

project = "mootools"
html_title = project
# MathJax comes from a package, so that the site needs no network.
extensions = [
    "myst_nb",
    "sphinx-mathjax-offline",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
]
autodoc_typehints = "none"  # The docstrings give the types in plainer words.
napoleon_use_ivar = True
default_role = "literal"
exclude_patterns = [".doctrees"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show the code behind this"
nb_code_prompt_hide = "Hide it"
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["book.css"]
html_show_copyright = False
html_copy_source = False


def describe_figures(app: Sphinx, page: nodes.document, name: str) -> None:
    """Make the caption that follows a notebook's figure its alternative text."""
    for image in page.findall(nodes.image):
        if "alt" not in image:
            caption = image.next_node(nodes.paragraph, siblings=True, ascend=True)
            image["alt"] = caption.astext()


class WithoutAccents(SearchEnglish):
    """Indexes each word as it is written, and as it is typed without its accents."""

    def split(self, input: str) -> list[str]:
        plain = normalize("NFKD", input).encode("ascii", "ignore").decode()
        return [*super().split(input), *super().split(plain)]


def setup(app: Sphinx) -> None:
    app.add_search_language(WithoutAccents)
    app.connect("doctree-resolved", describe_figures)
