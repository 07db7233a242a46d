"""Sphinx's settings for the book. MathJax comes from a package, so that the site needs no network."""

project = html_title = "mootools"
extensions = ["myst_nb", "sphinx-mathjax-offline"]
exclude_patterns = [".doctrees"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show, nb_code_prompt_hide = "Show the code behind this", "Hide it"
html_theme = "furo"
html_static_path, html_css_files = ["static"], ["book.css"]
html_show_copyright = html_copy_source = False
