"""Text as TeX that prints it as it is, for tables and for figures alike."""

import re
import unicodedata

from pylatexenc.latexencode import unicode_to_latex

# What pylatexenc leaves to TeX's default font, which would print something else.
LITERALS = {"|": r"{\textbar}", "`": r"{\textasciigrave}"}
# These commands exist only in the font encoding T1, which is not LaTeX's default.
NEEDS_T1 = re.compile(
    r"\\(k|dh|DH|th|TH|dj|DJ|ng|NG|guil\w+|quotedblbase|quotesinglbase|textogonek\w*)\b"
)
# Its commands for these are in none of the usual packages, or work only in a formula.
NO_COMMAND = "ŉƕƞəɸʔʞ↜↝⇅⇵∟∯∰∱∻∾≆≋≌≙≛≸≹⊧⊨⊫⊶⊷⊹⊾⋘⋙⋨⋰⌆⌕♩⨏⨖"
IN_FORMULAS = "ɛΐϒ♭♮♯"
FORMULA = re.compile(r"((?<!\\)\$.*?(?<!\\)\$)")
NOT_ASCII = re.compile(r"[^\x00-\x7f]")


def as_tex(text: object) -> str:
    """One line of text. A letter that TeX has no command for is kept as it is."""
    printable = re.sub(r"[\x00-\x1f]", " ", unicodedata.normalize("NFC", str(text)))
    return re.sub("-(?=-)", "-{}", "".join(map(_character, printable)))


def label_as_tex(text: str, has_formulas: bool) -> str:
    """A figure's text, with its line breaks, and any formulas between $ signs."""
    if not has_formulas:
        return "\n".join(map(as_tex, text.split("\n")))
    parts = FORMULA.split(text)
    parts[::2] = [
        label_as_tex(words.replace(r"\$", "$"), False) for words in parts[::2]
    ]
    # A formula stays as it is, but for such letters as α.
    return NOT_ASCII.sub(lambda letter: _character(letter[0]), "".join(parts))


def _character(character: str) -> str:
    if character in LITERALS:
        return LITERALS[character]
    # The commands for these fail in XeLaTeX, which can set the letters themselves.
    name = unicodedata.name(character, "")
    if "CYRILLIC" in name or character in NO_COMMAND:
        return character
    if name.startswith("VULGAR FRACTION"):
        above, _, below = unicodedata.normalize("NFKC", character).partition("⁄")
        return rf"\ensuremath{{\tfrac{{{above}}}{{{below}}}}}"
    command = unicode_to_latex(
        character, replacement_latex_protection="braces-all", unknown_char_warning=False
    )
    command = command.replace("mathscr", "mathcal")
    if character in IN_FORMULAS:
        return rf"\ensuremath{command}"
    if NEEDS_T1.search(command):
        return rf"{{\fontencoding{{T1}}\selectfont{command}}}"
    return command
