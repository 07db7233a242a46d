"""`make article`: set the collection's figures and tables as an author would.

It runs the notebooks in a journal's serif style with text.usetex, and sets all that
they save in one article whose text has the width that was asked for.
"""

import re
import subprocess
import sys
from pathlib import Path

from mootools._command.reproduce.delivery import reproduce
from mootools._command.reproduce.planning import select
from mootools.report.options import Options

JOURNAL = "text.usetex: True\nfont.family: serif\nfont.size: 8\n"
TOLERATED = 5  # Points by which a box may be overfull.
PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath, amssymb, booktabs, graphicx}
\textwidth=%s \oddsidemargin=-10mm \parindent=0pt \raggedbottom
\begin{document}
"""


def overfull_boxes(folder, width):
    """Set the folder's figures and tables, and return what sticks out."""
    parts = []
    files = [*folder.glob("figures/*.pdf"), *folder.glob("data/results/*.tex")]
    for file in sorted(files):
        command = "includegraphics" if file.suffix == ".pdf" else "input"
        name = file.relative_to(folder).as_posix()
        parts.append(
            rf"\texttt{{\tiny\detokenize{{{file.stem}}}}}\par\nobreak"
            rf"\{command}{{{name}}}\par\bigskip"
        )
    text = PREAMBLE % width + "\n".join(parts) + r"\end{document}"
    (folder / "article.tex").write_text(text, "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "article"]
    done = subprocess.run(command, cwd=folder, capture_output=True)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    boxes = re.finditer(r"Overfull \\[hv]box \(([\d.]+)pt.*", log)
    return [box[0] for box in boxes if float(box[1]) > TOLERATED]


def faults_of_article(folder, width, only=()):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "journal.mplstyle").write_text(JOURNAL)
    options = Options(width, str(folder / "journal.mplstyle"), "yes")
    reproduce(folder, select(only), {}, None, options)
    notebooks = [path.read_text("utf-8") for path in folder.glob("notebooks/*/*.ipynb")]
    said = re.findall(r'"fault": "(.*)"', "".join(notebooks))
    return said + overfull_boxes(folder, width)


if __name__ == "__main__":
    faults = faults_of_article(Path(sys.argv[1]), sys.argv[2], sys.argv[3:])
    print("\n".join(faults) or f"All is well in {sys.argv[1]}/article.pdf.")
    sys.exit(1 if faults else 0)
