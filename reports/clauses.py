"""A regime's clause map: each clause of its texts, where it is implemented and tested, and how it was read."""

import functools
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import translation

from core.access.visibility import has_role, utilities_of
from core.regimes import REGIMES
from core.values.messages import Message
from core.values.roles import EVERY_ROLE
from core.values.text import fold
from core.values.wording import say
from core.web.pages import page

TITLE = Message("Clause map")
STATUSES = {
    "covered": (Message("Covered"), "good"),
    "partial": (Message("In part"), "warn"),
    "not_covered": (Message("Not covered"), "bad"),
    "no_rule": (Message("Nothing to compute"), ""),
}


@dataclass(frozen=True)
class Clause:
    id: str
    status: str
    # By language.
    subject: Mapping[str, str]
    note: Mapping[str, str] = field(default_factory=dict)
    # Other ways in which the code cites it.
    cited_as: Sequence[str] = ()
    code: Sequence[str] = ()
    tests: Sequence[str] = ()

    def said(self) -> tuple[str, str]:
        language = "es" if translation.get_language() == "es" else "en"
        return self.subject[language], self.note.get(language, "")


@functools.cache
def clauses_of(regime: str) -> list[Clause]:
    path = REGIMES[regime].clause_map
    return [Clause(**each) for each in tomllib.loads(path.read_text("utf-8"))["clause"]] if path else []


def citations(regime: str) -> set[str]:
    return {text for each in clauses_of(regime) for text in (each.id, *each.cited_as)}


def clause_map(request: HttpRequest) -> HttpResponse:
    if not has_role(request.user, EVERY_ROLE):
        raise PermissionDenied
    own = {each.regime for each in utilities_of(request.user, EVERY_ROLE)} or REGIMES
    regimes = {code: regime for code, regime in REGIMES.items() if code in own and regime.clause_map}
    if (code := request.GET.get("regime") or next(iter(regimes), "")) not in regimes:
        raise Http404
    query, status, cited = (request.GET.get(name, "").strip() for name in ("q", "status", "clause"))
    counts = Counter(each.status for each in clauses_of(code))
    rows = [
        (each, *each.said(), *STATUSES[each.status])
        for each in clauses_of(code)
        if status in ("", each.status)
        and cited in ("", each.id, *each.cited_as)
        and fold(query) in fold(" ".join((each.id, *each.said())))
    ]
    statuses = [(name, label, counts[name]) for name, (label, _) in STATUSES.items()]
    context = {"regimes": regimes, "code": code, "query": query, "status": status, "statuses": statuses, "rows": rows}
    return page(request, "reports/clauses.html", say(TITLE), **context)


def markdown(regime: str) -> Iterator[str]:
    """The lines of its page in the docs."""

    def linked(places: Sequence[str]) -> str:
        return ", ".join(
            f"[{each.rpartition('/')[2].rpartition('::')[2]}](../../{each.partition('::')[0]})" for each in places
        )

    with translation.override("en"):
        yield f"# {say(TITLE)}: {say(REGIMES[regime].title)}"
        yield f"\n`make docs` writes this page from `regimes/{regime}/data/clauses.toml`. The site shows it too.\n"
        yield "| Clause | Subject | Status | Reading, or what is missing | Code | Tests |\n|---|---|---|---|---|---|"
        for each in clauses_of(regime):
            (subject, note) = each.said()
            status = say(STATUSES[each.status][0])
            cells = (each.id, subject, status, note, linked(each.code), linked(each.tests))
            yield f"| {' | '.join(cell.replace('|', '&#124;') for cell in cells)} |"
