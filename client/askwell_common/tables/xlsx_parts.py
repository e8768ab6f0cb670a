"""The XML inside an xlsx file, read piece by piece and within limits."""

import io
import posixpath
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from askwell_common.decoding import SAVE_AS
from askwell_common.errors import TableError, TableTooLargeError, shown
from askwell_common.tables.sheets import Limits

TAGS_PER_CELL = 4  # <c><v></v></c>
_OTHER_FORMATS = {
    "content.xml": "an OpenDocument file (.ods)",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "a Numbers document",
    "word/document.xml": "a Word document",
}


@contextmanager
def damage_named() -> Iterator[None]:
    try:
        yield
    except TableError:
        raise
    except Exception as error:  # zipfile raises nearly every kind on a damaged file
        raise TableError(
            f"the file is damaged, or is no xlsx workbook ({shown(str(error))}); {SAVE_AS} again"
        ) from None


class Parts:
    def __init__(self, data: bytes, limits: Limits) -> None:
        self._archive, self._limits = ZipFile(io.BytesIO(data)), limits
        names, parts = self._archive.namelist(), self._archive.infolist()
        for name, kind in _OTHER_FORMATS.items():
            if name in names:
                raise TableError(f"the file is {kind}; {SAVE_AS}")
        if "[Content_Types].xml" not in names:
            raise TableError("the file is a zip archive; unpack it, and import the table inside")
        self.check_size(sum(part.file_size for part in parts))
        if sum(map(self._count_tags, parts)) > TAGS_PER_CELL * limits.cells:
            raise limits.exceeded()

    def check_size(self, size: int) -> None:
        if size > self._limits.unpacked_bytes:
            raise TableTooLargeError(
                f"the workbook unpacks to more than {self._limits.unpacked_bytes // 2**20} MiB; "
                "copy the table to a new one, or save it as CSV"
            )

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kinds and names of the parts that this one refers to, by id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self.elements(posixpath.join(folder, f"_rels/{name}.rels"), "Relationship")
        }

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        """Those with these tags, without namespaces. Nothing else is kept in memory."""
        finished: list[Element] = []
        builder, depth = TreeBuilder(), 0

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth
            tag = tag.rpartition(":")[2]
            if depth or tag in tags:
                depth += 1
                builder.start(tag, attributes)

        def end(tag: str) -> None:
            nonlocal builder, depth
            if depth:
                depth -= 1
                element = builder.end(tag.rpartition(":")[2])
                if not depth:
                    finished.append(element)
                    builder = TreeBuilder()

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_entities
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = lambda text: builder.data(text) if depth else None
        for chunk in self._chunks(part):
            parser.Parse(chunk)
            yield from finished
            finished.clear()
        parser.Parse(b"", True)
        yield from finished

    def _count_tags(self, part: ZipInfo) -> int:
        if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # others unpack without a bound
            raise ValueError("unusual compression")
        return sum(chunk.count(b"<") for chunk in self._chunks(part))

    def _chunks(self, part: str | ZipInfo) -> Iterator[bytes]:
        with self._archive.open(part) as stream:
            yield from iter(lambda: stream.read(2**18), b"")


def _refuse_entities(*_: object) -> None:
    raise TableError(f"the workbook declares XML entities; {SAVE_AS} with Excel")
