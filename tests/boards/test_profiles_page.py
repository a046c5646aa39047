import dataclasses

import pytest

from dicrotic.boards import profile
from support.data import ROOT

TABLES = {"ppg": profile.Ppg, "ecg": profile.Ecg, "link": profile.Link, "budget": profile.Budget}


@pytest.mark.parametrize("table", [None, *TABLES])
def test_the_page_on_profiles_lists_every_key(table):
    page = (ROOT / "docs/profiles.md").read_text()
    section = page.split(f"## `[{table}]`" if table else "## Top level")[1].split("\n## ")[0]
    first_cells = " ".join(row.split("|")[1] for row in section.splitlines() if "|" in row)
    keys = {field.name for field in dataclasses.fields(TABLES.get(table, profile.Board))}
    assert {key for key in keys - TABLES.keys() if f"`{key}`" not in first_cells} == set()
