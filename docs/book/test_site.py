"""The built site, as a reader's browser shows it. Run `make book` first."""

from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pandas as pd
import pytest
from chromium import browser  # noqa: F401  (a fixture)

from mootools._command.reproduce.planning import select
from mootools.report.claims import all_claims
from mootools.report.collection import ROOT

SITE = ROOT / "build/book"
LINKS = "return [...document.querySelectorAll(arguments[0])].map(a => a.href)"
# What the style puts before each cell, and whether each table shows its header.
LABELS = """
    const tables = [...document.querySelectorAll("article table")].filter(
        table => table.offsetHeight);
    const cells = tables.flatMap(table => [...table.querySelectorAll("td")]);
    return [
        cells.filter(td => getComputedStyle(td, "::before").content !== "none").length,
        tables.filter(table => table.tHead && !table.tHead.offsetHeight).length,
    ];"""


@pytest.fixture
def phone(browser):  # noqa: F811
    size = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    return browser


@pytest.mark.parametrize("name", select([]))
def test_figures_and_tables_link_to_their_numbers_and_keep_their_headers(name, phone):
    phone.get((SITE / f"notebooks/{name}.html").as_uri())
    assert phone.execute_script(LABELS) == [0, 0]
    links = phone.execute_script(LINKS, "a.download[href$='.csv']")
    source = select([name])[name].read_text("utf-8")
    assert len(links) >= source.count('"plotted"') + source.count('"saved"')
    for link in links:
        assert len(pd.read_csv(Path(url2pathname(urlparse(link).path))))


def test_a_claims_link_lands_on_the_claim(phone):
    phone.get((SITE / "docs/claims.html").as_uri())
    assert phone.execute_script(LABELS)[0] == 2 * len(all_claims(ROOT))
    rows = phone.execute_script("""
        return [...document.querySelectorAll("td a[href*='#claim-']")].map(
            a => [a.href, a.closest("tr").cells[0].textContent])""")
    assert len(rows) == len(all_claims(ROOT))
    for link, claim in sorted(rows):
        phone.get(link)
        after = phone.execute_script("""
            const target = document.querySelector(":target");
            return [...document.querySelectorAll("blockquote")].find(
                quote => target.compareDocumentPosition(quote) & 4).textContent""")
        assert after.strip().startswith(claim.strip())
