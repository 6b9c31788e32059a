"""Comparing names as people write them."""

import functools
import re
import unicodedata


@functools.lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower case, without accents, with single spaces, and none around a slash."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r" ?/ ?", "/", " ".join(letters.casefold().split()))


def gist(text: str) -> str:
    """The words of a heading, whatever their order, their plurals and the little words between them."""
    words = set(re.findall(r"[a-z0-9]+", fold(text))) - {"de", "del", "la", "el", "en"}
    return " ".join(sorted(word.removesuffix("s") for word in words))


@functools.lru_cache(maxsize=4096)
def squash(text: str) -> str:
    """Folded, and reduced to its letters and digits."""
    return re.sub(r"[^a-z0-9]", "", fold(text))


# They are in so many names that sharing one says nothing.
PARTICLES = frozenset({"de", "del", "la", "las", "los", "el", "y", "e", "s", "a", "c", "v", "sa", "cv", "sas", "ltda"})


def share_a_word(name: str, other: str) -> bool:
    words, others = (set(re.findall(r"\w+", fold(each))) - PARTICLES for each in (name, other))
    return fold(name) == fold(other) or not words.isdisjoint(others)
