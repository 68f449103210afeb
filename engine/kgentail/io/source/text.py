"""Files as text: the one place that knows about encodings and line ends."""

import codecs
import os
import re
from collections.abc import Iterator
from itertools import chain

from kgentail.errors import Error
from kgentail.io.source.compression import name_of, read_bytes

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16. Without a mark,
# the zero bytes around the first two characters tell.
_WIDE = re.compile(
    rb"(?P<utf_32_le>\xff\xfe\0\0|[^\0]\0\0\0)|(?P<utf_32_be>\0\0\xfe\xff|\0\0\0[^\0])"
    rb"|(?P<utf_16_le>\xff\xfe|(?:[^\0]\0){2})|(?P<utf_16_be>\xfe\xff|(?:\0[^\0]){2})"
)
_DECLARED = re.compile(rb"""<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)""")


class ParseError(Error):
    """An error at a place in a file."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


def error_at(name: str, line: int, column: int, cause: str) -> ParseError:
    """The error for a cause at a line and column, both counted from 1."""
    return ParseError(f"{name}: line {line}, column {column}: {cause}", line)


def error_after(name: str, before: str, cause: str, first_line: int = 1) -> ParseError:
    """The error for a cause that follows the text ``before``."""
    line = first_line + before.count("\n") + before.count("\r") - before.count("\r\n")
    return error_at(name, line, len(before) - max(before.rfind("\n"), before.rfind("\r")), cause)


def read_text(path: str | os.PathLike[str]) -> str:
    """The content of a file, decompressed and decoded; ``-`` is standard input."""
    return plain_line_ends(decode(b"".join(read_blocks(path)), name_of(path)))


def read_blocks(path: str | os.PathLike[str]) -> Iterator[bytes]:
    """The content of a file in blocks of whole lines, in what should be UTF-8."""
    blocks = read_bytes(path)
    first = next(blocks, b"")
    if encoding := _other_encoding(first, name_of(path)):
        text = decode(b"".join([first, *blocks]), name_of(path), encoding=encoding)
        first = text.encode(errors="surrogatepass")
    return whole_lines(chain([first], blocks))


def whole_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """The same bytes, less a byte-order mark, cut only at line ends and never inside a CRLF."""
    block = next(blocks).removeprefix(codecs.BOM_UTF8)
    held: list[bytes | memoryview] = []
    for following in blocks:
        cut = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
        if cut:
            yield b"".join([*held, memoryview(block)[:cut]])
            held.clear()
        held.append(block[cut:])
        block = following
    yield b"".join([*held, block])


def decode(data: bytes, name: str, first_line: int = 1, encoding: str = "UTF-8") -> str:
    """The text that the bytes encode. A code page is never guessed."""
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as failure:
        if failure.end == len(data) and re.search("end of data|truncated", failure.reason):
            cause = "the file ends inside a character; it is truncated, or not in " + encoding
        else:
            cause = (
                f"the byte 0x{data[failure.start]:02X} is not valid {encoding}; if the file is in "
                "another encoding, such as Windows-1252, save it as UTF-8"
            )
        before = data[: failure.start].decode(encoding, "replace")
        raise error_after(name, before, cause, first_line) from None


def plain_line_ends(text: str) -> str:
    """The text with LF line ends, if all of its lines end in CRLF or all in CR.

    In any other file a carriage return is there on purpose, perhaps inside a long string.
    """
    if "\r" not in text:
        return text
    if "\n" not in text:
        return text.replace("\r", "\n")
    return text.replace("\r\n", "\n") if text.count("\r\n") == text.count("\n") else text


def _other_encoding(first: bytes, name: str) -> str | None:
    if wide := _WIDE.match(first):
        return str(wide.lastgroup).upper().replace("_", "-")
    if not (declared := _DECLARED.match(first)):
        return None
    encoding = declared[1].decode()
    try:
        # We have just read the declaration as ASCII, so one of UTF-16 has outlived a conversion.
        if re.match("utf-(8|16|32)", codecs.lookup(encoding).name):
            return None
        if b"<?xml.".decode(encoding) == "<?xml.":
            return encoding
    except (LookupError, UnicodeError):
        pass
    raise error_at(name, 1, declared.start(1) + 1, f"cannot read the encoding '{encoding}'")
