"""What a Word file holds beside its text: manifests, styles, the bullet and the paper's size.

Lengths are in twentieths of a point, and type sizes in half points. Word refuses a file whose
properties are not in its schema's order.
"""

from typing import NamedTuple

from detect.output.markup import (
    DECLARATION,
    SOFTWARE,
    element,
    language_tag,
    start_tag,
    text_element,
)

DOCUMENT = "word/document.xml"
_PAPER, _MARGIN = (11906, 16838), 1134  # A4, and 2 cm
TEXT_WIDTH = _PAPER[0] - 2 * _MARGIN
BULLETS = '<w:numPr><w:ilvl w:val="0"/><w:numId w:val="1"/></w:numPr>'

_SCHEMAS = "http://schemas.openxmlformats.org"
_WORD = {"xmlns:w": f"{_SCHEMAS}/wordprocessingml/2006/main"}
_WORD_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml"
_DEFINITIONS = "styles", "numbering", "settings"
_PROPERTIES = "docProps/core.xml"
# Word finds a spelling checker only for a language with a region.
_LOCALES = {"ara": "ar-SA", "fas": "fa-IR", "ckb": "ku-Arab-IQ", "urd": "ur-PK", "pus": "ps-AF"}
_LOCALES |= {"uig": "ug-CN", "snd": "sd-Arab-PK", "pol": "pl-PL"}
_HANGING = '<w:ind w:left="567" w:hanging="425"/>'


class Script(NamedTuple):
    locale: str
    right_to_left: bool

    @property
    def language(self) -> str:
        """A run's property. Word keeps one language for each direction."""
        return element("w:lang", {"w:bidi" if self.right_to_left else "w:val": self.locale})


def script_of(language: str, right_to_left: bool) -> Script:
    return Script(_LOCALES.get(language) or language_tag(language), right_to_left)


def _relationships(targets: dict[str, str]) -> str:
    links = (
        element("Relationship", {"Id": f"rId{n}", "Type": f"{_SCHEMAS}/{kind}", "Target": target})
        for n, (target, kind) in enumerate(targets.items(), 1)
    )
    root = {"xmlns": f"{_SCHEMAS}/package/2006/relationships"}
    return DECLARATION + element("Relationships", root, *links)


def _content_types() -> str:
    of_package = "application/vnd.openxmlformats-package"
    defaults = {"rels": f"{of_package}.relationships+xml", "xml": "application/xml"}
    parts = {
        DOCUMENT: f"{_WORD_TYPE}.document.main+xml",
        _PROPERTIES: f"{of_package}.core-properties+xml",
    } | {f"word/{name}.xml": f"{_WORD_TYPE}.{name}+xml" for name in _DEFINITIONS}
    return DECLARATION + element(
        "Types",
        {"xmlns": f"{_SCHEMAS}/package/2006/content-types"},
        *(element("Default", {"Extension": e, "ContentType": t}) for e, t in defaults.items()),
        *(element("Override", {"PartName": f"/{p}", "ContentType": t}) for p, t in parts.items()),
    )


MANIFESTS = {
    "[Content_Types].xml": _content_types(),
    "_rels/.rels": _relationships(
        {
            DOCUMENT: "officeDocument/2006/relationships/officeDocument",
            _PROPERTIES: "package/2006/relationships/metadata/core-properties",
        }
    ),
    "word/_rels/document.xml.rels": _relationships(
        {f"{name}.xml": f"officeDocument/2006/relationships/{name}" for name in _DEFINITIONS}
    ),
}
OPENING = DECLARATION + start_tag("w:document", _WORD) + "\n<w:body>\n"


def closing(script: Script) -> str:
    margins = {f"w:{side}": _MARGIN for side in ("top", "right", "bottom", "left")}
    section = element(
        "w:sectPr",
        {},
        element("w:pgSz", {"w:w": _PAPER[0], "w:h": _PAPER[1]}),
        element("w:pgMar", margins | {"w:header": 567, "w:footer": 567, "w:gutter": 0}),
        "<w:bidi/>" if script.right_to_left else "",
    )
    return f"{section}</w:body>\n</w:document>\n"


def definitions(script: Script) -> dict[str, str]:
    """The remaining members of the archive, by name."""
    bullet = (
        '<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:start w:val="1"/>'
        '<w:numFmt w:val="bullet"/><w:pStyle w:val="ListBullet"/><w:lvlText w:val="•"/>'
        f'<w:lvlJc w:val="left"/><w:pPr>{_HANGING}</w:pPr></w:lvl></w:abstractNum>'
        '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>'
    )
    current_layout = (  # without it, Word opens the file in "Compatibility Mode"
        '<w:compat><w:compatSetting w:name="compatibilityMode"'
        ' w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>'
    )
    properties = element(
        "cp:coreProperties",
        {
            "xmlns:cp": f"{_SCHEMAS}/package/2006/metadata/core-properties",
            "xmlns:dc": "http://purl.org/dc/elements/1.1/",
        },
        text_element("dc:creator", {}, SOFTWARE),
        text_element("dc:language", {}, script.locale),
    )
    members = {
        "word/styles.xml": element("w:styles", _WORD, *_styles(script)),
        "word/numbering.xml": element("w:numbering", _WORD, bullet),
        "word/settings.xml": element("w:settings", _WORD, current_layout),
        _PROPERTIES: properties,
    }
    return {name: DECLARATION + content for name, content in members.items()}


def _styles(script: Script) -> list[str]:
    """Under Word's own names, so that its navigation pane and tables of contents know them."""
    fonts = '<w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/>'
    heading = '<w:keepNext/><w:spacing w:before="200" w:after="100"/><w:outlineLvl w:val="{}"/>'
    bold = "<w:b/><w:bCs/>"
    item = '<w:spacing w:after="40"/>' + _HANGING
    sides = "top", "left", "bottom", "right", "insideH", "insideV"
    rules = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="auto"/>' for side in sides)
    padding = "".join(f'<w:{side} w:w="80" w:type="dxa"/>' for side in ("left", "right"))
    return [
        f"<w:docDefaults><w:rPrDefault><w:rPr>{fonts}{_size(11, 12)}{script.language}</w:rPr>"
        '</w:rPrDefault><w:pPrDefault><w:pPr><w:spacing w:after="100"/></w:pPr></w:pPrDefault>'
        "</w:docDefaults>\n",
        '<w:style w:type="paragraph" w:default="1" w:styleId="Normal">'
        '<w:name w:val="Normal"/><w:qFormat/></w:style>\n',
        _style("Heading1", "heading 1", heading.format(0), bold + _size(17, 18)),
        _style("Heading2", "heading 2", heading.format(1), bold + _size(13, 14)),
        _style("ListBullet", "List Bullet", BULLETS + item, ""),
        _style("List", "List", item, ""),
        _style("FootnoteText", "footnote text", '<w:spacing w:after="20"/>', _size(9, 10)),
        _style("Header", "header", "", '<w:color w:val="595959"/>' + _size(9, 10)),
        _style("TableText", "Table Text", '<w:spacing w:before="20" w:after="20"/>', _size(10, 11)),
        '<w:style w:type="table" w:styleId="TableGrid"><w:name w:val="Table Grid"/><w:tblPr>'
        f"<w:tblBorders>{rules}</w:tblBorders><w:tblCellMar>{padding}</w:tblCellMar>"
        "</w:tblPr></w:style>\n",
    ]


def _style(identifier: str, name: str, paragraph: str, run: str) -> str:
    return (
        f'<w:style w:type="paragraph" w:styleId="{identifier}"><w:name w:val="{name}"/>'
        f'<w:basedOn w:val="Normal"/><w:qFormat/><w:pPr>{paragraph}</w:pPr><w:rPr>{run}</w:rPr>'
        "</w:style>\n"
    )


def _size(latin_points: int, arabic_points: int) -> str:
    return f'<w:sz w:val="{2 * latin_points}"/><w:szCs w:val="{2 * arabic_points}"/>'
