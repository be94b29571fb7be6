"""Writing XML, and the names that the formats share."""

import re
from collections.abc import Mapping

from detect.version import __version__

SOFTWARE = f"haartrain {__version__}"
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})
_UNPRINTABLE = re.compile("[\0-\x1f\ud800-\udfff\ufffe\uffff]")
# BCP 47 allows only the two-letter code of a language that has one.
_SHORT_TAGS = {"ara": "ar", "fas": "fa", "urd": "ur", "uig": "ug", "pus": "ps", "snd": "sd"}
_SHORT_TAGS |= {"kas": "ks", "kur": "ku", "pan": "pa", "eng": "en", "fra": "fr", "pol": "pl"}


def printable(text: str) -> str:
    """A file's name may hold bytes that are no text at all."""
    return _UNPRINTABLE.sub("\ufffd", text)


def escape(text: str) -> str:
    return printable(text).translate(_ESCAPES)


def start_tag(name: str, attributes: Mapping[str, object]) -> str:
    return f"<{name}{_attributes(attributes)}>"


def element(name: str, attributes: Mapping[str, object], *children: str) -> str:
    """The children are markup already."""
    if not children:
        return f"<{name}{_attributes(attributes)}/>\n"
    return f"{start_tag(name, attributes)}\n{''.join(children)}</{name}>\n"


def text_element(name: str, attributes: Mapping[str, object], text: str) -> str:
    return f"{start_tag(name, attributes)}{escape(text)}</{name}>\n"


def language_tag(language: str) -> str:
    """The BCP 47 tag for a glyph set's code; "und" if the code cannot be one."""
    tag = _SHORT_TAGS.get(language, language).replace("_", "-")
    return tag if re.fullmatch(r"[A-Za-z]{2,8}(-[A-Za-z0-9]{1,8})*", tag) else "und"


def _attributes(attributes: Mapping[str, object]) -> str:
    return "".join(f' {key}="{escape(str(value))}"' for key, value in attributes.items())
