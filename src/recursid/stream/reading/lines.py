"""Cuts the pieces of a stream into lines."""

import codecs
import io

from recursid.data.formats.encoding import marked_encoding

LONGEST_LINE = 100_000  # Characters
_LONGEST_MARK = 4  # Bytes of a byte order mark
_AS_WINDOWS = "recursid.as_windows_1252"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are read as Windows-1252, as those of a file are."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


def check_encoding(encoding: str | None) -> None:
    try:
        "".encode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"the encoding {encoding!r} is unknown") from None


class Lines:
    """A line past the limit is handed on at once, cut to one character more than that. Its rest is never stored."""

    def __init__(self, encoding: str | None) -> None:
        self._encoding = encoding
        self._decoder: io.IncrementalNewlineDecoder | None = None
        self._first_bytes = b""
        self.unfinished = ""  # What has come since the last line end
        self._is_cut = False  # Whether the unfinished line has been handed on

    def take(self, piece: bytes, final: bool = False) -> list[str]:
        """The lines that this piece ends."""
        text = self.unfinished + self._decoded(piece, final)
        if self._is_cut:
            _, line_end, text = text.partition("\n")
            self._is_cut = not line_end
        *lines, self.unfinished = text.split("\n")
        if len(self.unfinished) > LONGEST_LINE:
            lines.append(self.unfinished)
            self.unfinished = ""
            self._is_cut = True
        return [line[: LONGEST_LINE + 1] for line in lines]

    def _decoded(self, piece: bytes, final: bool) -> str:
        if self._decoder is None:
            piece = self._first_bytes = self._first_bytes + piece
            if len(piece) < _LONGEST_MARK and not final:
                return ""
            codec = marked_encoding(piece) or self._encoding
            decoder = codecs.getincrementaldecoder(codec or "utf-8")("replace" if codec else _AS_WINDOWS)
            self._decoder = io.IncrementalNewlineDecoder(decoder, translate=True)
        return self._decoder.decode(piece, final)
