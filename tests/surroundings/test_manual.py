"""The manual's commands are ones that the programs take, with files and fonts that exist."""

import re
import shlex

import pytest
from support import ROOT
from support_promises import parser_of

from haartrain.render.installed_fonts import find_installed


def commands_in(page):
    """The words of each `detect` or `haartrain` command, up to any pipe or redirection."""
    for block in re.findall(r"^```sh\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        for line in block.replace("\\\n", " ").splitlines():
            if found := re.match(r"(?:\.venv/bin/)?((?:detect|haartrain) [^|<>&;]*)", line):
                yield shlex.split(found[1], comments=True)


PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COMMANDS = {page.name: commands for page in PAGES if (commands := list(commands_in(page)))}


@pytest.mark.parametrize("page", COMMANDS)
def test_every_command_parses_and_names_what_a_clone_has(page):
    for program, *words in COMMANDS[page]:
        if program == "detect":
            args = parser_of(program).parse_intermixed_args(words)
        else:
            args = parser_of(program, words[0]).parse_args(words[1:])
        for word in words:
            if word.startswith(("annotations/", "docs/", "tests/", "glyphsets/")):
                assert list(ROOT.glob(word)), word
        for font in getattr(args, "font", None) or getattr(args, "fonts", None) or ():
            if font.name.startswith("Amiri"):  # the one family that the tests install
                assert find_installed(str(font)).is_file()
