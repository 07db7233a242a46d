"""A notebook's report: it shows and saves figures, tables and verdicts."""

import copy
import gzip
import hashlib
import logging
import os
from base64 import b64encode
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from .._core.notices import first_few
from .._drawing.layout import fit_to_width
from .._drawing.style import plain_log_ticks
from .._tables.write import write_table
from . import claims, figure_data, record
from .collection import ROOT, parameters_in, parse_parameter
from .edits import has_edits
from .latex import as_shown, write_latex
from .options import Options
from .styles import Style
from .text import cell, escaped, markdown_table, trimmed, unmark

PREFIXES = {
    "control_function": "augusto2012",
    "wsfm": "ferreira2007",
    "wnnc": "martinez2009",
}
SEED_COUNTS = {"seeds", "trials"}  # Parameters that say how many seeds are run.
SAVED_DIGITS = 7  # More would differ between processors.
PIXELS_PER_INCH = 115  # A figure two columns wide then fills a notebook's page.
DIGITS = 4
NOT_BORNE_OUT = "This run does not bear out the words"
SMALL_TABLE = 30  # Up to so many rows and columns, a cell's table is shown as ours are.


class Report:
    """The report of the notebook with this `name`, whose globals are `namespace`.

    The verdicts apply at the defaults of the committed notebook. Files go where the
    runner says in MOOTOOLS_OUTPUT. Run any other way, a notebook writes under ./reruns,
    in a folder named after it and its parameters, and never over the committed results.
    """

    def __init__(
        self,
        name: str,
        namespace: dict[str, Any],
        *,
        quiet: bool = True,
        **defaults: Any,
    ) -> None:
        self.name = name
        self.namespace = namespace
        part = name.split("/")[0]
        self.prefix = PREFIXES.get(part, part)
        self.claims: dict[str, dict[str, str]] = {}

        self.options = Options.from_environment()
        self.options.check()

        self.defaults = defaults or _defaults(name, namespace)
        self.changed = {}
        for key, default in self.defaults.items():
            namespace[key] = parse_parameter(key, namespace[key], default)
            if namespace[key] != default:
                self.changed[key] = namespace[key]
        self.verdicts_apply = all(map(self._only_adds_evidence, self.changed))
        self.parameters = {key: copy.deepcopy(namespace[key]) for key in self.defaults}
        self.is_edited = False
        self._open_folder()
        self.faults: set[str] = set()
        if self.changed:
            self._tell_of_rerun()

        self.style = Style(self.options.styles())
        level = logging.ERROR if quiet else logging.WARNING
        logging.getLogger("mootools").setLevel(level)
        if quiet:
            os.environ["MOOTOOLS_PROGRESS"] = "0"

        shell = get_ipython()
        if shell is not None:
            formatter = shell.display_formatter.ipython_display_formatter
            formatter.for_type(pd.DataFrame, self._show_result)
            formatter.for_type(pd.Series, self._show_result)

    def _open_folder(self) -> None:
        settings = self.changed | self.options.given()
        self.folder = _output_folder(self.name, settings, self.is_edited)
        entry = record.entry_for(self.name, self.parameters, self.options)
        record.write_record(self.folder, {self.name: entry})

    def _look_for_edits(self) -> None:
        """From the first edited cell that has run, this is a rerun with no verdicts."""
        shell = get_ipython()
        if self.is_edited or shell is None or os.environ.get(record.REGENERATING):
            return
        committed = record.read_record(ROOT).get(self.name, {}).get(record.CELLS)
        run = shell.history_manager.input_hist_raw
        if committed and has_edits(run, committed, self.defaults):
            self.is_edited = True
            self.verdicts_apply = False
            self._open_folder()
            _show_rerun(
                "edited code.** It gives no verdict on a paper until the code is as it "
                "was, and the kernel is restarted. The prose may not fit its outputs."
            )

    def _only_adds_evidence(self, parameter: str) -> bool:
        """Whether the change in this parameter is to other seeds, or to more."""
        if parameter in SEED_COUNTS:
            return self.changed[parameter] > self.defaults[parameter]
        return parameter == "seed"

    def _tell_of_rerun(self) -> None:
        changes = [
            f"{key} = {value!r} (by default {self.defaults[key]!r})"
            for key, value in self.changed.items()
        ]
        _show_rerun(
            f"other parameters:** {escaped('; '.join(changes))}. The outputs are this "
            "run's. The prose describes the defaults, and may not fit them."
        )

    def _path(self, folder: str, name: str, ending: str) -> Path:
        """Where to save a result, which the record and the verdicts must still fit."""
        self._look_for_edits()
        for key, value in self.parameters.items():
            if repr(self.namespace[key]) != repr(value):
                raise RuntimeError(
                    f"{key} was {value!r} at the set-up, and has changed since. Run "
                    "the folded set-up cell again, and go on from there."
                )
        return self.folder / folder / f"{self.prefix}_{name}{ending}"

    def _tell_of(self, fault: str) -> None:
        """Say once that something is wrong with a figure or a table."""
        if fault not in self.faults:
            self.faults.add(fault)
            _show(f"**{escaped(fault)}**", **{record.FAULT: fault})

    def require(self, parameter: str, holds: Any, expected: str) -> None:
        """Refuse a parameter by name unless this holds, and say what was `expected`."""
        if not holds:
            raise ValueError(
                f"The parameter {parameter} is {self.namespace[parameter]!r}, "
                f"but must be {expected}."
            )

    def check(self, words: str, holds: Any) -> None:
        """Test the sentence of the prose with these words, and speak if it fails."""
        if not holds:
            self.say(f"**{NOT_BORNE_OUT} “{escaped(words)}”.**")

    def mark(
        self, answer: dict[str, Any], right: list[Any], within: float = 0.05
    ) -> None:
        """Tell a student which parts of their answer are right, within this share."""
        if all(value is None for value in answer.values()):
            self.say("Fill in `your_answer` above, and run these three cells again.")
            return
        for (part, given), truth in zip(answer.items(), right, strict=True):
            if given is None:
                verdict = "not answered yet"
            elif np.shape(given) != np.shape(truth):
                verdict = f"not yet; it should have the shape {np.shape(truth)}"
            elif np.asarray(given).dtype.kind in "iuf":
                is_near = np.allclose(given, truth, rtol=within, atol=1e-6)
                verdict = "right" if is_near else "not yet"
            else:
                verdict = "right" if np.array_equal(given, truth) else "not yet"
            self.say(f"{escaped(part)}: **{verdict}**.")

    def say(self, text: str) -> None:
        """Show Markdown. Computed numbers in it come from `about`."""
        _show(text)

    def table(
        self, table: pd.DataFrame, name: str, caption: str, *, digits: int = DIGITS
    ) -> None:
        """Show a table whole, and save it."""
        labels = pd.DataFrame({table.index.name or "": table.index})
        whole = pd.concat([labels, table.reset_index(drop=True)], axis=1)
        path = self._save(whole, name, digits)
        # Validation checks what is shown, and the hash ties the saved file to that.
        saved = {path.name: record.hash_of_file(path)}
        _show(f"{caption}\n\n{_as_markdown(table, digits)}", saved=saved)

    def rows(self, table: pd.DataFrame, name: str) -> None:
        """Save a table that is too long to show, as data only."""
        path = self._path("data/results", name, ".csv")
        write_table(table.map(_rounded, digits=SAVED_DIGITS), path)

    def figure(self, figure: Figure, name: str, caption: str) -> None:
        """Show a figure, and save it as PNG and PDF, with the numbers that it draws."""
        plain_log_ticks(figure)
        path = self._path("figures", name, ".png")
        numbers = self._path("data/figures", name, ".csv")
        write_table(figure_data.as_table(figure), numbers)
        if os.environ.get(record.REGENERATING):  # Git keeps them compressed.
            packed = gzip.compress(numbers.read_bytes(), mtime=0)
            numbers.with_suffix(".csv.gz").write_bytes(packed)
        width = self.options.inches()
        with self.style.listening():
            if width:
                fit_to_width(figure, width)
            metadata = {
                "image/png": {"width": round(PIXELS_PER_INCH * figure.get_figwidth())},
                "plotted": figure_data.summary(figure),
            }
            crowded = self.style.save(figure, path, bool(width or self.options.style))
        content = {
            "image/png": b64encode(path.read_bytes()).decode(),
            "text/plain": f"figures/{path.name}",
        }
        display(content, raw=True, metadata=metadata)
        self.say(caption)
        if crowded:
            self._tell_of(f"In {path.stem}, {first_few(crowded, 3)}.")
        for complaint in self.style.complaints():
            self._tell_of(f"matplotlib says: {complaint}")

    def claim(
        self,
        claim: str,
        paper: str,
        ours: str,
        holds: Any,
        *,
        finding: str = "",
        why: str = "",
        rebuilt: str = "",
        by_construction: bool = False,
    ) -> None:
        """Judge one of the paper's claims, and show and save the outcome.

        `holds` is the result of the test, or None if no test can tell. If we had to
        choose a start, a solver or a formula, it has a result for each choice. Claims
        that say the same thing share a `finding`, a clause that can follow "that".

        `why` explains any outcome but agreement. `rebuilt` names a part that we had to
        supply. If that part was made to fit, the claim holds `by_construction`.
        """
        outcome = claims.outcome_of(holds, by_construction)
        basis = claims.COMPLETED if rebuilt else claims.PAPERS_OWN
        needs_reason = outcome in (claims.DIFFERS, claims.CANNOT_TELL)
        note = f"{rebuilt} {why}" if needs_reason else rebuilt
        self._look_for_edits()
        if not self.verdicts_apply:
            outcome = claims.NOT_APPLICABLE
            note = "The parameters are not the paper's."
            if self.is_edited:
                note = "The code has been edited."
        lines = [
            f"> **{claim}: {claims.in_words(outcome, basis)}.** {note.strip()}".strip(),
            ">",
            f"> - In the paper: {paper}.",
            f"> - This run: {ours}.",
        ]
        _show("\n".join(lines), claim=claim)

        self.claims[claim] = {
            "claim": claim,
            "paper": paper,
            "ours": unmark(ours)[0],
            "note": unmark(note.strip())[0],
            "notebook": self.name,
            "outcome": outcome,
            "basis": basis,
            "finding": finding or claim,
        }
        saved = pd.DataFrame(self.claims.values())
        self._save(saved, f"{Path(self.name).name}_claims")

    def verdicts(self) -> None:
        """List the claims judged so far, each with its outcome and basis."""
        judged = pd.DataFrame(self.claims.values())[["claim", "outcome", "basis"]]
        _show(markdown_table(judged, index=False))

    def _show_result(self, result: pd.DataFrame | pd.Series) -> None:
        """Show the small table that a cell ends in, so that validation can check it."""
        table = result
        if isinstance(result, pd.Series):
            table = result.to_frame(result.name or "value")
        if table.empty or max(table.shape) > SMALL_TABLE:
            raise NotImplementedError  # IPython then shows it in its own way.
        _show(trimmed(_as_markdown(table, DIGITS)))

    def _save(self, table: pd.DataFrame, name: str, digits: int = DIGITS) -> Path:
        path = self._path("data/results", name, ".csv")
        write_table(table.map(_rounded, digits=max(digits, SAVED_DIGITS)), path)
        if not self.options.latex:
            return path
        labelled = table.copy()  # Its first column is labels, shown as they are.
        labelled.isetitem(0, table.iloc[:, 0].map(str))
        if name.endswith("_claims"):
            labelled = labelled[["claim", "outcome", "basis", "paper", "ours", "note"]]
        shown = as_shown(labelled, digits)
        for_sweeps = self._path("data/shown", name, ".csv")  # A sweep stacks these.
        for_sweeps.parent.mkdir(parents=True, exist_ok=True)
        shown.to_csv(for_sweeps, index=False, lineterminator="\n")
        tex = path.with_suffix(".tex")
        for fault in write_latex(shown, tex, self.options.points()):
            self._tell_of(f"In {path.stem}.tex, {fault}.")
        return path


def _defaults(name: str, namespace: dict[str, Any]) -> dict[str, Any]:
    """The committed notebook's defaults, for those parameters that this copy has."""
    source = ROOT / "notebooks" / f"{name}.ipynb"
    if not source.is_file():
        return {}
    parameters = parameters_in(source.read_bytes())
    return {key: parameters[key].default for key in parameters if key in namespace}


def _show(marked: str, **metadata: Any) -> None:
    """Show Markdown, and keep its numbers' tolerances in the output's metadata."""
    shown, tolerances = unmark(marked)
    content = {"text/markdown": shown, "text/plain": shown}
    display(content, raw=True, metadata={"tolerances": tolerances, **metadata})


def _show_rerun(text: str) -> None:
    _show(f"> **This is a rerun with {text}", **{record.RERUN_NOTICE: True})


def _as_markdown(table: pd.DataFrame, digits: int) -> str:
    columns = [[cell(v, digits) for v in own.tolist()] for _, own in table.items()]
    heading = escaped(table.index.name or "")
    index = pd.Index(map(escaped, table.index), name=heading)
    cells = pd.DataFrame(zip(*columns), index, [escaped(c) for c in table])
    return markdown_table(cells)


def _output_folder(name: str, changed: dict[str, Any], is_edited: bool) -> Path:
    if os.environ.get("MOOTOOLS_OUTPUT"):
        return Path(os.environ["MOOTOOLS_OUTPUT"])
    label = "defaults"
    if changed:
        label = hashlib.sha256(repr(changed).encode()).hexdigest()[:6]
    if is_edited:
        label = f"{label}-edited" if changed else "edited"
    return Path("reruns", f"{name.replace('/', '-')}-{label}")


def _rounded(value: Any, digits: int) -> Any:
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value
