"""Unicode's bold, script, Fraktur and double-struck letters."""

import unicodedata
from functools import cache


def in_alphabet(text: str, alphabet: str) -> str:
    """Write each letter and digit in a mathematical alphabet, if Unicode has it there.

    Args:
        text: Any characters.
        alphabet: MathML's name for the alphabet.

    Returns:
        As many characters.

    Example:
        >>> in_alphabet("R+1", "double-struck"), in_alphabet("u2", "bold-italic")
        ('ℝ+𝟙', '𝒖𝟐')
    """
    return text.translate(_letters(alphabet))


@cache
def _letters(alphabet: str) -> dict[int, str]:
    # No digit is italic.
    letters = dict(_letters("bold")) if alphabet == "bold-italic" else {}
    # The commonest letters, such as ℝ, are in an older block, which gives Fraktur another name.
    for code in (*range(0x2102, 0x2135), *range(0x1D400, 0x1D800)):
        name = unicodedata.name(chr(code), "").lower().replace("black-letter", "fraktur")
        name = name.removeprefix("mathematical ").replace("bold italic", "bold-italic")
        first, _, rest = name.partition(" ")
        is_other_alphabet = rest.startswith(("bold", "italic", "script", "fraktur"))
        kind, _, plain = unicodedata.decomposition(chr(code)).partition(" ")
        if first == alphabet and kind == "<font>" and not is_other_alphabet:
            letters[int(plain, 16)] = chr(code)
    return letters
