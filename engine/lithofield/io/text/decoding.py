"""From a file's bytes to its text."""

import codecs

from ...support.errors import InputError
from ...support.messages import Messages

_WINDOWS = [f"windows-{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258)]
ENCODINGS = ("automatic", "utf-8", "utf-16", *_WINDOWS, "cp437", "cp850", "macroman", "cp932", "gbk", "cp949", "cp950")
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _declared(content: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return name
    # Unmarked UTF-16 shows as a zero in every other byte.
    even, odd = (content[start:400:2].count(0) for start in (0, 1))
    if max(even, odd) > len(content[:400]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _either(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeError:
        return line.decode("cp1252", errors="replace")


def decode(content: bytes, encoding: str, source: str, messages: Messages) -> str:
    """The text, with every line ending in a line feed."""
    name = _declared(content) or ("utf-8" if encoding == "automatic" else encoding)
    try:
        text = content.decode(name)
    except UnicodeError:
        if encoding != "automatic" or _declared(content):
            raise InputError(f"{source} is not valid {name}. See Encoding, or save it again in UTF-8.") from None
        messages.note("The file is not UTF-8, so it was read as Windows-1252. If accents look wrong, see Encoding.")
        # Lines pasted together from several files may differ.
        text = "".join(map(_either, content.splitlines(keepends=True)))
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{source} is not a text table. Save it as CSV or as xlsx.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\n\ufeff", "\n")
