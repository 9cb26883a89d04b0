"""Walks through XML, within limits on what it can make the parser hold."""

import io
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from fdcell.site_files.formats.allowance import MAX_CELLS, Quota
from fdcell.site_files.formats.text import Text
from fdcell.site_files.refusals import XML_ENTITIES, FileTooLargeError, SiteFileError

OTHER_MARKUP = (
    "The file is XML or HTML, but not KML or GPX. If a spreadsheet opens it, save it as xlsx or "
    "CSV. If it is a web page, download the data file that it links to."
)

_MAX_DEPTH = 100
_MAX_NAMES = 10_000
"""The parser keeps every name of an element or attribute that it has met."""
_MAX_CHARS = 4_000_000
"""The longest tag, comment or value."""
_ATTRIBUTE_LIST = "<!ATTLIST"
"""A default attribute is copied to every element, like an entity."""


class Elements(ContentHandler):
    """The base of a reader. It ignores namespaces, which real files often get wrong."""

    title: str
    roots: tuple[str, ...]
    unread: tuple[str, ...] = ()
    """The elements whose text is not wanted, and may be of any length."""

    def __init__(self) -> None:
        super().__init__()
        self.path: list[str] = []
        self._text = io.StringIO()
        self._names: set[str] = set()
        self._unparsed_chars = self._unread_depth = 0
        self._elements = Quota(
            MAX_CELLS, f"The {self.title} has over {MAX_CELLS:,} elements. Split it."
        )

    def opened(self, tag: str, attributes: AttributesImpl) -> None:
        """An element has begun, and is the last of `path`."""

    def closed(self, text: str) -> None:
        """The last element of `path` has ended, with this text."""

    def _too_large(self, what: str) -> FileTooLargeError:
        return FileTooLargeError(f"The {self.title} has {what}. Export it again with only points.")

    def _take_text(self) -> str:
        self._unparsed_chars = 0
        if not self._text.tell():
            return ""
        text, self._text = self._text.getvalue(), io.StringIO()
        return text.strip()

    def startElement(self, name: str, attrs: AttributesImpl) -> None:  # noqa: N802
        tag = name.rpartition(":")[2]
        if not self.path and tag not in self.roots:
            raise SiteFileError(OTHER_MARKUP)
        if len(self.path) > _MAX_DEPTH:
            raise SiteFileError(f"The {self.title} is nested too deeply to be a list of sites.")
        self._elements.spend()
        self._names.update([name], attrs.getNames())
        if len(self._names) > _MAX_NAMES:
            raise self._too_large(f"over {_MAX_NAMES:,} kinds of element and attribute")
        self.path.append(tag)
        self._unread_depth += tag in self.unread
        self._take_text()
        self.opened(tag, attrs)

    def characters(self, content: str) -> None:
        if self._unread_depth:
            self._unparsed_chars = 0
        else:
            self._text.write(content)

    def endElement(self, name: str) -> None:  # noqa: N802, ARG002
        self.closed(self._take_text())
        self._unread_depth -= self.path.pop() in self.unread

    def read(self, text: Text) -> None:
        """Go through every element of this text."""
        from defusedxml import DefusedXmlException  # noqa: PLC0415
        from defusedxml.expatreader import DefusedExpatParser  # noqa: PLC0415

        parser, before = DefusedExpatParser(), ""
        parser.setContentHandler(self)
        try:
            for piece in text.pieces():
                if _ATTRIBUTE_LIST in before + piece:
                    raise SiteFileError(XML_ENTITIES)
                if self._unparsed_chars > _MAX_CHARS:
                    raise self._too_large(f"a tag or value of over {_MAX_CHARS:,} characters")
                self._unparsed_chars += len(piece)
                is_first = not before
                parser.feed(piece.lstrip() if is_first else piece)
                if is_first:  # otherwise each line of text is a call of its own
                    parser._parser.buffer_text = True  # type: ignore[attr-defined]
                before = piece[-len(_ATTRIBUTE_LIST) :]
            parser.close()
        except DefusedXmlException:
            raise SiteFileError(XML_ENTITIES) from None
        except SAXParseException as error:
            raise SiteFileError(
                f"The file is not valid {self.title}: {error.getMessage()}, at line "
                f"{error.getLineNumber()}. Mend it there, or export it again."
            ) from None
