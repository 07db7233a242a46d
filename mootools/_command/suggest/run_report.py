"""`--report`: one offline page on what the runs have taught, for those who decide."""

import base64
import io
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._core.constraints import as_typed
from ..._core.notices import counted
from ..._tables.columns import as_text
from ..._tables.designs import columns_for
from ..._workbench.choosing.explore import Page, filled_in
from ..._workbench.reading.amounts import PERCENT, as_written
from ..._workbench.suggesting.campaign import Campaign, Round
from ..._workbench.suggesting.curves import Effect, Validation
from ..._workbench.suggesting.laboratory.effects import (
    FEWEST_TO_VALIDATE,
    designs_fitted,
    effects,
    fewest_for_effects,
    validations,
)
from ..._workbench.suggesting.laboratory.suspects import FEWEST_DESIGNS
from ..._workbench.suggesting.stopping import POOR, fit_error

NEGLIGIBLE = 0.02  # An effect below this share of the runs' range.
PANEL = (2.7, 2.1)  # Inches.
# The topics of the notices that belong under each question.
ON_BEST = ("rule", "scatter")
ON_ROWS = ("no repeat", "failed", "known", "beyond", "limits", "penalties", "partly")
ON_FIT = ("repeats", "subset")
ON_NEXT = ("candidates", "replicates", "under way", "none left")


def report(
    campaign: Campaign, found: Round, best: pd.DataFrame | None, next_runs: pd.DataFrame
) -> Page:
    """The page for one round, given its `best` and `next_runs` as they are printed."""
    # These columns were read as fractions, and are shown as they were typed.
    factors = {found.titles[name]: 100 for name in percentages(campaign.known, found)}
    sections = {
        "What is the best design so far, and can we stop?": _best(found, best),
        "Which rows should be checked?": _rows(found),
        "What should be run next?": _next(found, next_runs),
        "Which variables matter?": _effects(found, factors),
        "Can the fit be trusted?": _trust(found, factors),
    }
    body = "\n".join(
        f"<section><h2>{number}. {question}</h2>\n{answer}</section>"
        for number, (question, answer) in enumerate(sections.items(), start=1)
    )
    source = escape(Path(campaign.known_as).name)
    aims = escape(_aims(campaign, found.titles))
    return Page(filled_in("report.html", SOURCE=source, AIMS=aims, BODY=body))


def percentages(runs: pd.DataFrame, found: Round) -> list[str]:
    """The variables and outputs whose columns are written in per cent."""
    columns = columns_for(runs, list(found.titles))
    signs = runs.attrs.get("signs", {})
    return [name for name, column in columns.items() if signs.get(column) == PERCENT]


def _aims(campaign: Campaign, titles: dict[str, str]) -> str:
    """What was asked for, in sentences."""
    problem = campaign.problem
    weights = campaign.options.get("weights", {})
    aims = []
    for name in problem.objectives:
        direction = "least" if name in problem.minimize else "greatest"
        weight = f" (weight {weights[name]:g})" if weights else ""
        aims.append(f"the {direction} {titles[name]}{weight}")
    sentences = [f"The aim: {', '.join(aims)}."]
    for argument, direction in (("minimize", "least"), ("maximize", "greatest")):
        if argument in campaign.options:
            control = titles[campaign.options[argument]]
            sentences.append(
                f"Of the designs on that front, the {direction} {control}."
            )

    limits = [f"{name} = {value}" for name, value in campaign.held.items()]
    columns = columns_for(campaign.known, list(problem.constraints))
    for name, relation, bound in problem.parsed_constraints.sides:
        relation, number = as_typed(relation, bound)
        text = f"{number:.15g}"
        if name in columns:
            text = as_written(campaign.known, columns[name], number)
        limits.append(f"{titles.get(name, name)} {relation} {text}")
    sentences.append(f"The limits: {'; '.join(limits) or 'none'}.")
    return " ".join(sentences)


def _best(found: Round, best: pd.DataFrame | None) -> str:
    if found.best is None or best is None:
        if found.surrogate is None:
            return _text("There are too few runs to say. Do not stop yet.")
        return _text("No run meets the limits so far. Do not stop yet.")
    verdict = "We can stop" if found.best.info["settled"] else "Do not stop yet"
    parts = [_text(f"{verdict}: {found.best.info['evidence']}.", "verdict")]
    runs = counted(found.best.calls, "run")
    if found.is_one_pick or len(best) == 1:
        parts += [_text(f"The best of {runs}:"), _upright(best.iloc[0], found.titles)]
    else:
        parts.append(
            _text(
                f"No one of the {runs} is best in every objective. Each of these "
                f"{len(best)} is better than any other in something."
            )
        )
        parts.append(_table(best.rename(columns=found.titles)))
    return "\n".join(parts + _notices(found, ON_BEST))


def _rows(found: Round) -> str:
    rows = [
        [record.place, found.titles[one.output], one.measured, f"{one.expected:.3g}"]
        for record in sorted(found.suspects, key=lambda record: record.row)
        for one in found.suspects[record]
    ]
    if rows:
        parts = [
            _table(
                pd.DataFrame(rows, columns=["where", "output", "entered", "expected"])
            ),
            _text(
                "The other runs make these values very unlikely. Until one is "
                "corrected, or a repeat bears it out, it is not fitted, and its run is "
                "not offered as the best."
            ),
        ]
    elif found.suspects:  # Their settings are astray, which a notice says.
        parts = []
    elif _designs(found) < FEWEST_DESIGNS:
        parts = [_too_few("tell an odd value from the others", FEWEST_DESIGNS)]
    else:
        parts = [_text("No value is at odds with the other runs.")]
    return "\n".join(parts + _notices(found, ON_ROWS))


def _next(found: Round, next_runs: pd.DataFrame) -> str:
    parts = []
    if len(next_runs):
        headings = found.titles | {
            f"expected {name}": f"expected {title}"
            for name, title in found.titles.items()
        }
        numbered = next_runs.rename(columns=headings)
        numbered.insert(0, "number", range(1, len(numbered) + 1), allow_duplicates=True)
        parts.append(_table(numbered))
        if found.surrogate is None:
            parts.append(_text("There are too few runs to expect anything of these."))
        else:
            parts.append(
                _text(
                    "About 19 runs in 20 should lie within twice the ± of what is "
                    "expected. “Wide” is wider than the range of all the runs. Not "
                    "every run is meant to be good: some explore.",
                    "quiet",
                )
            )
    return "\n".join(parts + _notices(found, ON_NEXT))


def _effects(found: Round, factors: dict[str, int]) -> str:
    from ..._workbench.suggesting.fit_plots import draw_effect

    if found.surrogate is None:
        return _text("There are too few runs to say.")
    by_output = effects(found.surrogate, found.space, found.titles)
    if not by_output:
        return _too_few("tell the variables apart", fewest_for_effects(found.surrogate))
    parts = [
        _text(
            "The line is an output as one variable moves, averaged over the other "
            "settings of the runs. The band is its 95 % interval. The "
            "dots are the runs, which also scatter since their other settings differ.",
            "quiet",
        )
    ]
    for own in by_output:
        own = [effect.times(factors) for effect in own]
        largest_first = sorted(own, key=lambda effect: -effect.swing[1])
        parts.append(f"<h3>{escape(own[0].output)}</h3>")
        parts.append(_panels(draw_effect, largest_first, _effect_in_words))
    return "\n".join(parts)


def _effect_in_words(effect: Effect) -> str:
    least, likeliest, most = effect.swing
    if max(most, -least) <= NEGLIGIBLE * np.ptp(effect.runs[:, 1]):
        return f"{effect.variable} has next to no mean effect."
    if least <= 0:
        return (
            f"{effect.variable}: cannot tell yet whether it has an effect. It moves "
            f"{effect.output} by at most {_rough(most)}."
        )
    interval = (
        "" if _rough(least) == _rough(most) else f" ({_rough(least)} to {_rough(most)})"
    )
    amount = f"about {_rough(likeliest)}{interval}"
    return f"{effect.variable} moves {effect.output} by {amount}."


def _trust(found: Round, factors: dict[str, int]) -> str:
    from ..._workbench.suggesting.fit_plots import draw_validation

    checked = (
        [] if found.surrogate is None else validations(found.surrogate, found.titles)
    )
    if not checked:
        return _too_few("test a fit", FEWEST_TO_VALIDATE)
    how = _text(
        "Each run is predicted from all the others, which is leave-one-out "
        "cross-validation. A good fit puts the dots on the dotted line, and about 19 "
        "bars in 20 reach it. The fit's shape was chosen with all the runs, which "
        "flatters it while they are few.",
        "quiet",
    )
    checked = [validation.times(factors) for validation in checked]
    panels = _panels(draw_validation, checked, _validation_in_words)
    return "\n".join([how, panels, *_notices(found, ON_FIT)])


def _validation_in_words(validation: Validation) -> str:
    output, measured, predicted, low, high = validation
    error, share = fit_error(measured, predicted)
    within = ((low <= measured) & (measured <= high)).sum()
    if not np.ptp(measured):
        return f"{output} was the same in every run, so there is nothing to predict."
    return (
        f"{output} is predicted {'badly' if share > POOR else 'well'}: three runs in "
        f"four to within {_rough(error)}, or {share:.1%} of its spread. {within} of "
        f"{len(measured)} bars reach the line."
    )


# Pieces of the page. Every text that a user may have written is escaped here.


def _text(words: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(words)}</p>'


def _notices(found: Round, topics: Sequence[str]) -> list[str]:
    return [_text(text) for text in found.ev.notices(topics)]


def _designs(found: Round) -> int:
    return 0 if found.surrogate is None else designs_fitted(found.surrogate)


def _too_few(purpose: str, needed: int) -> str:
    return _text(
        f"There are too few runs to {purpose}. That takes {needed} different designs."
    )


def _rough(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def _cell(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    return escape(f"{value:.7g}" if isinstance(value, float) else as_text(value))


def _table(table: pd.DataFrame) -> str:
    head = "".join(f'<th scope="col">{_cell(name)}</th>' for name in table.columns)
    rows = []
    for row in table.itertuples(index=False):
        # On a phone each row is set upright, and its cells show their labels.
        cells = [
            f'<td data-label="{_cell(name)}">{_cell(value)}</td>'
            for name, value in zip(table.columns, row)
        ]
        rows.append(f"<tr>{''.join(cells)}</tr>")
    return (
        f'<div class="scroll" tabindex="0"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table></div>"
    )


def _upright(design: pd.Series, titles: dict[str, str]) -> str:
    """One design, with a line for each of its settings and outputs."""
    lines = [
        f"<dt>{_cell(titles.get(str(name), name))}</dt><dd>{_cell(value)}</dd>"
        for name, value in design.items()
    ]
    return f"<dl>{''.join(lines)}</dl>"


def _panels(
    draw: Callable[[Any, Any], None],
    items: Sequence[Any],
    in_words: Callable[[Any], str],
) -> str:
    """A small figure for each item, so that they wrap to the width of the screen."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from ..._drawing.style import styled

    figures = []
    for item in items:
        drawing = io.BytesIO()
        # The browser sets the text, since it has the glyphs of every script.
        with styled(), rc_context({"svg.fonttype": "none", "svg.hashsalt": "mootools"}):
            figure = Figure(PANEL)
            draw(figure.subplots(), item)
            figure.savefig(drawing, format="svg", metadata={"Date": None})
        source = (
            f"data:image/svg+xml;base64,{base64.b64encode(drawing.getvalue()).decode()}"
        )
        words = escape(in_words(item))
        figures.append(
            f'<figure><img src="{source}" alt="A plot. {words}">'
            f"<figcaption>{words}</figcaption></figure>"
        )
    return f'<div class="panels">{"".join(figures)}</div>'
