"""`--report`: one offline page on what the runs have taught, for those who decide."""

import base64
import io
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._core.constraints import as_typed
from ..._core.notices import counted
from ..._tables.designs import columns_for
from ..._workbench.choosing.explore import Page, rendered
from ..._workbench.reading.amounts import PERCENT, as_written
from ..._workbench.reading.digits import to_digits
from ..._workbench.suggesting.campaign import Campaign, Round
from ..._workbench.suggesting.laboratory import effects
from ..._workbench.suggesting.laboratory.suspects import FEWEST_DESIGNS
from ..._workbench.suggesting.stopping import POOR, fit_error

NEGLIGIBLE = 0.02  # An effect below this share of the runs' range.
PANEL = (2.7, 2.1)  # Inches.
_cell = partial(to_digits, digits=7)
_rough = partial(to_digits, digits=2)


def report(
    campaign: Campaign, found: Round, best: pd.DataFrame | None, next_runs: pd.DataFrame
) -> Page:
    """The page for one round, given its `best` and `next_runs` as they are printed."""
    from ..._workbench.suggesting.fit_plots import draw_effect, draw_validation

    surrogate = found.surrogate
    titles = found.titles
    in_percent = percentages(campaign.known, found)
    by_output = {}
    for own in effects.effects(surrogate, found.space, titles, in_percent):
        largest_first = sorted(own, key=lambda effect: -effect.swing[1])
        by_output[own[0].output] = [
            (_svg(draw_effect, one), _effect_in_words(one)) for one in largest_first
        ]
    checked = [
        (_svg(draw_validation, one), _validation_in_words(one))
        for one in effects.validations(surrogate, titles, in_percent)
    ]
    suspects = [
        [record.place, titles[one.output], _cell(one.measured), f"{one.expected:.3g}"]
        for record in sorted(found.suspects, key=lambda record: record.row)
        for one in found.suspects[record]
    ]
    headings = {f"expected {name}": f"expected {titles[name]}" for name in titles}
    numbered = next_runs.map(_cell).rename(columns=titles | headings)
    numbered.insert(0, "number", range(1, len(numbered) + 1), allow_duplicates=True)
    return rendered(
        "report.html",
        found=found,
        source=Path(campaign.known_as).name,
        aims=_aims(campaign, titles),
        best=None if best is None else best.map(_cell).rename(columns=titles),
        suspects=pd.DataFrame(
            suspects, columns=["where", "output", "entered", "expected"]
        ),
        next_runs=numbered,
        effects=by_output,
        validations=checked,
        designs=effects.designs_fitted(surrogate),
        fewest_for_suspects=FEWEST_DESIGNS,
        fewest_for_effects=effects.fewest_for_effects,
        fewest_to_validate=effects.FEWEST_TO_VALIDATE,
        counted=counted,
    )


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


def _effect_in_words(effect: effects.Effect) -> str:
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


def _validation_in_words(validation: effects.Validation) -> str:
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


def _svg(draw: Callable[[Any, Any], None], item: Any) -> str:
    """A small figure of the item, in base 64."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from ..._drawing.style import styled

    drawing = io.BytesIO()
    # The browser sets the text, since it has the glyphs of every script.
    with styled(), rc_context({"svg.fonttype": "none", "svg.hashsalt": "mootools"}):
        figure = Figure(PANEL)
        draw(figure.subplots(), item)
        figure.savefig(drawing, format="svg", metadata={"Date": None})
    return base64.b64encode(drawing.getvalue()).decode()
