"""What `make steady` notices."""

import json

from steady import changed_verdicts, failed_checks

from mootools.report.notebook import NOT_BORNE_OUT, Report


def test_it_names_a_verdict_that_has_changed(tmp_path, monkeypatch):
    monkeypatch.setattr("matplotlib.pyplot.style.use", lambda styles: None)
    for folder, holds in {"committed": True, "rerun": False}.items():
        monkeypatch.setenv("MOOTOOLS_OUTPUT", str(tmp_path / folder))
        report = Report("wsfm/mine", {}, quiet=False)
        report.claim("firm", "so", folder, True)
        report.claim("shaky", "so", folder, holds)
    assert changed_verdicts(tmp_path / "committed", tmp_path / "rerun") == [
        "wsfm/mine: “shaky” was “agrees”, now “differs”."
    ]


def test_it_names_a_sentence_that_is_not_borne_out(tmp_path):
    texts = ["All is well.", f"**{NOT_BORNE_OUT} “always”.**"]
    cells = [{"outputs": [{"data": {"text/plain": [text]}} for text in texts]}]
    (tmp_path / "notebooks/wsfm").mkdir(parents=True)
    (tmp_path / "notebooks/wsfm/mine.ipynb").write_text(json.dumps({"cells": cells}))
    assert failed_checks(tmp_path) == [f"wsfm/mine: {NOT_BORNE_OUT} “always”."]
