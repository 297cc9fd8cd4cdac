"""The encoding of a text file."""

import codecs

_BYTE_ORDER_MARKS = {  # UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

# UTF-16 without a mark is known by its zero bytes, which are half of all bytes where the text is ASCII.
_SAMPLE_BYTES = 1000
_UTF16_ZERO_SHARE = 0.4


def find_encoding(content: bytes, given: str | None) -> str:
    """What the file marks; else what was given; else the first that fits of UTF-16, UTF-8 and Windows-1252."""
    declared = marked_encoding(content) or given
    if declared:
        _check(content, declared)
        return declared
    for codec in [*_unmarked_utf16(content), "utf-8", "cp1252"]:
        if _fits(content, codec):
            return codec
    return "latin-1"  # It also takes the five bytes that Windows-1252 leaves undefined.


def marked_encoding(content: bytes) -> str | None:
    for mark, codec in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return codec
    return None


def _unmarked_utf16(content: bytes) -> list[str]:
    sample = content[:_SAMPLE_BYTES]
    least_zeros = _UTF16_ZERO_SHARE * len(sample)
    found = []
    if sample[1::2].count(0) > least_zeros:
        found.append("utf-16-le")
    if sample[::2].count(0) > least_zeros:
        found.append("utf-16-be")
    return found


def _fits(content: bytes, codec: str) -> bool:
    try:
        content.decode(codec)
    except UnicodeDecodeError:
        return False
    return True


def _check(content: bytes, codec: str) -> None:
    try:
        content.decode(codec)
    except LookupError:
        raise ValueError(f"the encoding {codec!r} is unknown") from None
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(codec, "replace")
        line = before.count("\n") + 1
        raise ValueError(f"line {line} is not valid {codec}") from None
