"""Follow the page as a reader would: save each file, and type each command."""

import re

from support.data import ROOT

PAGE = (ROOT / "docs" / "adding-a-kernel.md").read_text("utf-8")
STEP = re.compile(r"(?:Save\s`([^`]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.M | re.S)


def test_the_page_works_as_typed(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(folder := tmp_path)
    printed = ""
    for name, language, text in STEP.findall(PAGE):
        if name:
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text, "utf-8")
        for command, *arguments in map(str.split, text.splitlines() * (language == "sh")):
            if command == "cd":
                monkeypatch.chdir(folder := folder / arguments[0])
            else:
                outcome = cli(*arguments)
                assert outcome.status == 0, outcome
                printed += " ".join(outcome.out.split())
    for words in ("Proved: in slew_limit", "Ranges in limiter", "cheapest value", "agrees on"):
        assert words in printed
