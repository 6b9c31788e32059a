"""The inputs that the utility's own records give, for its own market."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial

from django.db.models import Count, OuterRef, Q, Subquery

from regime_kit.app import Disconnection, Document, Utility, books, latest_revision
from regime_kit.rules import Message, Name, Period, Refused, add_months, fold, month_name
from regimes.co_creg import billed, quality, stored
from regimes.co_creg.imports.records import recognised
from regimes.co_creg.models import IcrCost
from regimes.co_creg.parameters import MARKET_INPUTS
from regimes.co_creg.rules.costs import Cost, Level
from regimes.co_creg.rules.market import OWN, Given, Market, Study
from regimes.co_creg.rules.quality import year_in_effect
from regimes.co_creg.rules.strata import Tariffs
from regimes.co_creg.rules.terms import index_of

MONTHS_AVERAGED = 60


def study_of(utility: Utility) -> Study:
    pliego_on = books.pliegos(utility, revision := latest_revision())
    names = {OWN: OWN}
    expenses: dict[tuple[str, int], dict[str, Decimal]] = defaultdict(dict)
    for (market, year, concept), row in stored.latest(IcrCost, utility, revision).items():
        expenses[market, year][concept] = row.amount
        names[market] = row.market
    inputs = {spec.name for spec in MARKET_INPUTS}
    for name, scope in pliego_on(date.min).parameters.named():
        market = scope.rpartition("/")[0] if name in ("Ncut", "PFT") else scope
        names |= {fold(market): market} if name in inputs else {}
    return Study(
        pliego_on=pliego_on,
        names=[names[each] for each in sorted(names)],
        expenses=expenses,
        recognised=list(recognised()),
        from_records=Records(utility, revision).given,
    )


class Records:
    def __init__(self, utility: Utility, revision: int) -> None:
        self.utility = utility
        self.revision = revision

    def given(self, market: Market, name: Name) -> Given | None:
        if name.name == "missed" and market.known("ACS_step") == 0:
            return Given(0, Message("Not counted while ACS_step is 0"))
        if market.name != OWN and name.name != "T":
            return None
        before = Period.month_of(add_months(market.day, -1))
        match name.name:
            case "G" | "T" | "D1" | "PR1" | "R":
                level = self._level(market.day)
                source = Message(
                    "Unit cost of %(month)s, level %(level)s", month=month_name(before.start), level=level.name
                )
                return Given(self._cost(level, before.start).parts[name.name.rstrip("1")], source)
            case "CUC":
                return self._mean_cost(market)
            case "missed":
                year = year_in_effect(market.day)
                return Given(
                    quality.evaluate(self.utility, year).missed, Message("Evaluation of %(year)s", year=str(year))
                )
            case "FTR" | "FTAE" if (documents := billed.issued(self.utility, before)).exists():
                own = documents.filter(measures__has_key="special_area") if name.name == "FTAE" else documents
                return Given(billed.supply(own), Message("Documents issued in %(when)s", when=month_name(before.start)))
            case "Fact" | "VTF" | "PFT" | "Ncut":
                return self._of_the_base_year(market, name)
        return None

    @cached_property
    def _tariffs(self) -> Tariffs:
        return stored.tariffs(self.utility, self.revision)

    def _level(self, day: date) -> Level:
        """Level 1. Where ownership splits it, the one that the utility names."""
        schedule = self._tariffs.schedule
        flags = (each for each in self._tariffs.parameters.in_force(day) if each[0] == "remuneration_level")
        named = [(found.valid_from, scope) for _, scope, found in flags if found.value]
        levels = [schedule[max(named)[1]]] if named else [each for each in schedule.levels if each.is_low_voltage]
        if len(levels) > 1:
            raise Refused(
                Message(
                    "Level 1 is split into %(levels)s. Name the one whose assets the operator owns: enter 1 for the "
                    "parameter remuneration_level, with that level as its scope.",
                    levels=", ".join(each.name for each in levels),
                )
            )
        return levels[0] if levels else Level("1", ())

    def _cost(self, level: Level, month: date) -> Cost:
        if (found := level.of(month)) is None:
            raise Refused(
                Message("Level %(level)s has no unit cost for %(month)s.", level=level.name, month=month_name(month))
            )
        return found

    def _mean_cost(self, market: Market) -> Given:
        months = [add_months(date(market.base_year, 12, 1), -ago) for ago in range(MONTHS_AVERAGED)]
        base = market.value(Name("IPC0"))
        try:
            real = [
                Fraction(cost.computed - cost.parts["Cv"])
                * base
                / Fraction(index_of(market.parameters, cost.month).value)
                for cost in map(partial(self._cost, self._level(market.day)), months)
            ]
        except Refused as refusal:
            raise Refused(
                Message("CUC was not entered, and cannot be worked out. %(cause)s", cause=refusal.messages[0])
            ) from None
        return Given(
            sum(real, Fraction(0)) / len(real),
            Message(
                "Computed costs from %(first)s to %(last)s", first=month_name(months[-1]), last=month_name(months[0])
            ),
        )

    def _of_the_base_year(self, market: Market, name: Name) -> Given | None:
        year = Period.year_of(date(market.base_year, 1, 1))
        # Part of a year would pass for the whole.
        if len(billed.invoices(self.utility, year).dates("issue_date", "month")) < len(year.months()):
            return None
        documents = billed.issued(self.utility, year)
        source = Message("Documents issued in %(when)s", when=str(market.base_year))
        if name.name == "Fact":
            return Given(billed.invoices(self.utility, year).count(), source)
        if name.name == "VTF":
            return Given(billed.supply(documents), source)
        if name.name == "Ncut":
            return Given(
                self._cut_off(name.scope, year, int(market.value(Name("P")))), Message("Cut-offs for debt on record")
            )
        own = billed.invoices(self.utility, year).filter(tariff=name.scope)
        months = own.aggregate(all=Count("pk"), double=Count("pk", filter=Q(measures__months="2")))
        if not months["all"]:
            return None
        return Given(Fraction(billed.supply(documents.filter(tariff=name.scope))) / sum(months.values()), source)

    def _cut_off(self, tariff: str, year: Period, years: int) -> int:
        """Those still without supply at the base date, after over twelve months."""
        last = Document.objects.filter(contract=OuterRef("contract")).order_by("-pk").values("tariff")[:1]
        cuts = Disconnection.objects.filter(
            Q(restored_date=None) | Q(restored_date__gte=year.end),
            contract__utility=self.utility,
            cut_date__gte=add_months(year.end, -12 * years),
            cut_date__lt=year.start,
        )
        return cuts.annotate(tariff=Subquery(last)).filter(tariff=tariff).count()
