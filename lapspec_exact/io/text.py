"""Bytes to text: every encoding and line ending is dealt with here, once."""

import codecs
import importlib
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

from lapspec_exact.support import limits
from lapspec_exact.support.errors import InputError, LimitError, quoted
from lapspec_exact.support.files import StrPath, read_bytes, source_name
from lapspec_exact.support.notes import caution

# The UTF-32 marks come first because one of them starts with a UTF-16 mark.
_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
_PACKED = {b"\x1f\x8b": "gzip", b"\xfd7zXZ": "lzma", **{b"BZh%d1AY" % k: "bz2" for k in range(10)}}
_NOT_TEXT: dict[bytes | tuple[bytes, ...], str] = {
    (b"\x80\2", b"\x80\3", b"\x80\4", b"\x80\5"): "is a pickle, which is unsafe; use numpy.save",
    b"PK\x03\x04": "is a zip archive or a workbook; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Office file; save it as CSV",
    b"\x89HDF": "is an HDF5 file; save it as CSV",
    b"Octave-1-": "is in Octave's binary format; save it as CSV",
    b"%PDF-": "is a PDF document, not text",
    b"{\\rtf": "is rich text; save it as plain text",
}
_FENCE = re.compile(r"^ *```[\w-]* *$", re.MULTILINE)
_PIECE = 2**20
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})["']""")
_CONTROL_BYTES = bytes([*range(9), *range(14, 27), *range(28, 32)])
# Windows-1252 with its five gaps filled, so that different bytes stay different characters.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)}
_INVISIBLE = "\N{ZERO WIDTH NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\N{LEFT-TO-RIGHT MARK}"


def unpacked(data: bytes, most: int, limit: str) -> bytes:
    """The contents of a file if it is compressed, up to the `most` bytes that a `limit` allows."""
    for signature, module in _PACKED.items():
        if not data.startswith(signature):
            continue
        contents = bytearray()
        try:
            with importlib.import_module(module).open(io.BytesIO(data)) as file:
                while len(contents) <= most and (piece := file.read(_PIECE)):
                    contents += piece
        except Exception as error:  # each module has errors of its own
            raise InputError(f"this is not a valid {module} file: {error}") from None
        if len(contents) > most:
            message = (
                f"the file unpacks to over {most:,} bytes, more than the limit on {limit} allows"
            )
            raise LimitError(f"{message}; {limits.how_to_raise(limit)}", f"limit_{limit}")
        return bytes(contents)
    return data


def _marked_encoding(data: bytes) -> str | None:
    for encoding, marks in _BYTE_ORDER_MARKS.items():
        if data.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:400:2], data[1:400:2]
    for encoding, high, low in ("utf-16-le", odd, even), ("utf-16-be", even, odd):
        if 2 * high.count(0) > len(high) and 4 * low.count(0) < len(low):
            return encoding
    declared = _XML_ENCODING.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode().lower()
    return None


def decode(data: bytes, *, warn: bool = False) -> str:
    """The text of a file, with ``\\n`` line endings, and no byte-order marks or Markdown fences.

    Unmarked text that is not UTF-8 is read as Windows-1252. That leaves every number right in
    any legacy code page, but perhaps not the names: `warn` says so.
    """
    for signature, cause in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"this {cause}")
    encoding, guessed = _marked_encoding(data), False
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        if encoding is not None:
            raise InputError(f"this is not valid text in {quoted(encoding)}") from None
        text, guessed = data.decode("latin-1").translate(_WINDOWS_1252), True
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS
    head = text[:4096].encode(errors="replace")
    if "\0" in text or len(head.translate(None, _CONTROL_BYTES)) < len(head):
        raise InputError("this is not a text file, nor in a binary format that can be read")
    if guessed and warn:
        caution("encoding", "the file is not UTF-8, so its labels were read as Windows-1252")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    if "\r" in text:
        text = re.sub(r"\r\r?\n|\r", "\n", text)
    text = _FENCE.sub("", text) if "```" in text else text
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def narrow_lines(lines: Iterator[bytes]) -> Iterator[bytes | str]:
    """The lines of a stream, decoded if it is in UTF-16 or UTF-32, as PowerShell's ``>`` writes."""
    first = next(lines, b"")
    encoding, pieces = _marked_encoding(first) or "utf-8", chain([first], lines)
    if not encoding.startswith(("utf-16", "utf-32")):
        yield from pieces
        return
    pending = ""
    for text in codecs.iterdecode(pieces, encoding, "replace"):
        *whole, pending = (pending + text).split("\n")
        limits.check("digits", len(pending), "the length of a line")
        yield from whole
    yield pending


def read_text(path: StrPath) -> str:
    """The decoded text of a file, or of standard input for ``-``."""
    data = read_bytes(path)
    with naming(source_name(path)):
        return decode(data)


def unquoted(value: object) -> str:
    """A name or a number for a message: escaped and short, with no quotation marks."""
    text = quoted(str(value))
    return text[1:].removesuffix(text[0])


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the name of the input before the message of any `InputError` from the block."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}", error.code) from None
