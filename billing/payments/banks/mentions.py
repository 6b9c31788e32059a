"""Finding the account that a statement's row names, in a column of its own or among the bank's words."""

import re
from collections.abc import Collection, Iterator, Sequence

from billing.accounts.references import accounts_named, is_a_reference
from core.models import Utility
from core.values.text import fold

SPACED_REFERENCE = re.compile(r"(?i)\bRF[0-9]{2}(?: ?[0-9]{4}){3,4}(?: ?[0-9]{2})?\b")
WORD = re.compile(r"[^\W_]+(?:[-_./,][^\W_]+)*")
BEFORE_A_CODE = frozenset({"contrato", "contract", "cto", "servicio", "suministro", "nis", "nic", "correlativo"})
BEFORE_ANOTHER_NUMBER = frozenset(
    {"cheque", "chq", "suc", "sucursal", "aut", "autorizacion", "folio", "operacion", "boleta", "lote", "cajero", "tel"}
)
FILLERS = frozenset({"no", "num", "numero", "nro", "n", "de"})
# A shorter number may be a year, a branch or a sum.
FEWEST_DIGITS = 5
MOST_ZEROS = 12


def with_fewer_zeros(text: str) -> list[str]:
    """A collection file pads a code with zeros, and the code may have some of its own."""
    bare = text.lstrip("0")
    return ["0" * count + bare for count in range(min(len(text) - len(bare), MOST_ZEROS) + 1)] if bare else []


def words_of(text: str) -> Iterator[tuple[str, str]]:
    """Each word that may be a code, and the word before it."""
    for spaced in SPACED_REFERENCE.findall(text):
        yield spaced, ""
    before = ""
    for word in WORD.findall(SPACED_REFERENCE.sub(" ", text)):
        if glued := re.fullmatch(r"([^\W\d]+)[-_./]?([0-9].*)", word):
            yield glued[2], fold(glued[1]) if fold(glued[1]) in BEFORE_A_CODE else "folio"
        for part in dict.fromkeys([word, *(word.split("/") if re.search(r"[^\W\d]", word) else ())]):
            yield part, before
        before = before if fold(word) in FILLERS else fold(word)


def _is_telling(word: str, before: str) -> bool:
    if before in BEFORE_A_CODE or is_a_reference(word):
        return True
    if before in BEFORE_ANOTHER_NUMBER or not re.search("[0-9]", word):
        return False
    return len(word.lstrip("0")) >= FEWEST_DIGITS or (len(word) > 2 and bool(re.search(r"[^\W\d]", word)))


class Mentions:
    """For many rows, in a fixed number of queries."""

    def __init__(self, utility: Utility, codes: Collection[str], texts: Collection[str]) -> None:
        words = {word for text in texts for word in self._telling(text)} | set(codes)
        self.accounts = accounts_named(utility, {form for word in words for form in self._forms(word)})

    def _telling(self, text: str) -> list[str]:
        return [word for word, before in words_of(text) if _is_telling(word, before)]

    def _forms(self, word: str) -> list[str]:
        return [word, word.upper(), *with_fewer_zeros(word)]

    def _only(self, names: Sequence[str]) -> str:
        known = [name for name in names if name in self.accounts]
        # A payment reference is meant, where a code may be there by chance.
        known = [name for name in known if is_a_reference(name)] or known
        return min(known, key=len) if len({self.accounts[name] for name in known}) == 1 else ""

    def of_a_code(self, text: str) -> str:
        """As the utility writes it. As the file does, if it names no one account."""
        if text in self.accounts and len(text) <= 2 * MOST_ZEROS:
            return text
        return self._only(with_fewer_zeros(text)) or (text.lstrip("0") if len(text) > 2 * MOST_ZEROS else text)

    def in_text(self, text: str) -> str:
        """Empty unless it names just one account."""
        words = self._telling(text)
        return self._only([form for word in words for form in ([word] if word in self.accounts else self._forms(word))])
