"""What a line cites. The 2014 pliego is one distributor's, so it is cited only for a price that comes from it."""

from functools import lru_cache

from regime_kit.rules import Name, Pliego, Sourced, cited, undocumented

PLIEGO_OF_2014 = "CNEE-43-2014"


def of_a_value(found: Sourced | None, paragraph: str, what: str) -> str:
    """`paragraph` is where the 2014 pliego has it. `what` names it, in Spanish, where it has no source."""
    if found and found.citation.startswith(PLIEGO_OF_2014):
        return paragraph
    return cited(found, undocumented(what, found))


@lru_cache(maxsize=512)
def of_a_charge(pliego: Pliego, charge: Name, paragraph: str) -> str:
    """Its published price's source; else that of the newest of the formulas and parameters that it is derived from."""
    what = f"Tarifa {charge.scope}"
    if published := pliego.price(*charge).published:
        return of_a_value(published, paragraph, what)
    behind = (
        pliego.definitions[name].sourced if name in pliego.definitions else pliego.parameter(*name)
        for name in pliego.reach(charge)
    )
    later = [each for each in behind if each and not each.citation.startswith(PLIEGO_OF_2014)]
    if not later:
        return paragraph
    return of_a_value(max(later, key=lambda each: (each.valid_from, bool(each.citation))), paragraph, what)
