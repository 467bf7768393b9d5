"""Users' text in formats that hold ASCII only."""

import unicodedata

_SPELLINGS = {"©": "(c)", "®": "(R)", "ß": "ss", "Δ": "d", "–": "-", "—": "-", "×": "x", "’": "'"}
_CONTROLS = dict.fromkeys({*range(32), 127} - set(b"\t\n\r"))


def ascii_text(text: str) -> str:
    """Accents and control characters are dropped; what has no ASCII form becomes `?`."""
    if not text.isascii():
        spelt = unicodedata.normalize("NFKD", "".join(_SPELLINGS.get(c, c) for c in text))
        bare = "".join(c for c in spelt if not unicodedata.combining(c))
        text = bare.encode("ascii", errors="replace").decode()
    return text.translate(_CONTROLS)


def ascii_line(text: str) -> str:
    """Like `ascii_text`, on one line."""
    return " ".join(ascii_text(text).splitlines())
