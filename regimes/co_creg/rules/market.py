"""One market's remuneration for one month: the formulas, with each input entered, worked out, or fallen back on."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from regime_kit.rules import Exact, Message, Name, Pliego, Refused, Sourced, add_months, fold, month_name
from regimes.co_creg.rules.formulas import SECTORS
from regimes.co_creg.rules.outliers import Fences
from regimes.co_creg.rules.terms import index_of

OWN = ""
READING_COST = "02150300"
# One value serves every market, unless a market has its own.
SHARED = ("base_year", "fallback_share", "mo", "Nrm", "P", "X", "AMI", "ACS_step", "IPC0", "IPC1", "EA1", "EA2", "T")
YEARS_OF_HISTORY = 5
PEERS = Message("The markets")
HISTORY = Message("Its own history")


@dataclass(frozen=True)
class Given:
    value: Exact
    source: Message | Sourced


@dataclass(frozen=True)
class Trial:
    """One value against one sample."""

    name: str
    against: Message
    value: Fraction
    fences: Fences

    @property
    def fails(self) -> bool:
        return self.fences.excludes(self.value)


class Study:
    """All the markets on file, since each is tested against the others."""

    def __init__(
        self,
        *,
        pliego_on: Callable[[date], Pliego],
        names: Sequence[str],
        expenses: Mapping[tuple[str, int], Mapping[str, Decimal]],
        recognised: Sequence[str],
        from_records: Callable[["Market", Name], Given | None],
    ) -> None:
        """`expenses` are by folded market, year and concept. `from_records` gives what the utility's own data shows."""
        self.pliego_on = pliego_on
        self.names = names
        self.expenses = expenses
        self.recognised = recognised
        self.from_records = from_records
        self._markets: dict[tuple[str, date], Market] = {}

    def market(self, name: str, month: date) -> "Market":
        if (fold(name), month) not in self._markets:
            self._markets[fold(name), month] = Market(self, name, month)
        return self._markets[fold(name), month]


class Market(Pliego):
    """Parameters and formulas are those in force on the first of the month."""

    def __init__(self, study: Study, name: str, month: date) -> None:
        vars(self).update(vars(study.pliego_on(month)), _values={})
        self.study = study
        self.name = name
        self._given: dict[Name, Given] = {}
        self._open: set[Name] = set()

    def known(self, name: str) -> Fraction | None:
        try:
            return self.value(Name(name))
        except Refused:
            return None

    def entered(self, name: Name) -> Sourced | None:
        own = self.parameters.at(name.name, "/".join(filter(None, [self.name, name.scope])), self.day)
        return own or (self.parameters.at(name.name, OWN, self.day) if name.name in SHARED else None)

    def given(self, name: Name) -> Given:
        """Of an input. One that was entered wins. Raises `Refused`."""
        if name in self._open:
            raise Refused(Message("The formulas go in a circle: %(circle)s.", circle=str(name)))
        if name not in self._given:
            self._open.add(name)
            try:
                entered = self.entered(name)
                self._given[name] = Given(entered.value, entered) if entered else self._work_input_out(name)
            finally:
                self._open.discard(name)
        return self._given[name]

    @property
    def base_year(self) -> int:
        return int(self.value(Name("base_year")))

    @property
    def peers(self) -> list["Market"]:
        """With itself."""
        return [self.study.market(each, self.day) for each in self.study.names]

    @property
    def is_in_surplus(self) -> bool:
        return bool(self.known("surplus"))

    def expenses(self, year: int) -> Mapping[str, Decimal]:
        if not any((found := self.study.expenses.get((fold(self.name), year), {})).values()):
            raise Refused(Message("There are no ICR costs for %(year)s.", year=str(year)))
        return found

    @cached_property
    def cost_trials(self) -> list[Trial]:
        if (own := self.known("Cf_own")) is None:
            return []
        peers = [found for each in self.peers if (found := each.known("Cf_own")) is not None]
        trials = [Trial("Cf_own", PEERS, own, Fences.of(peers))]
        years = dict(self._real_expenses())
        if (base := self.known("base_year")) is not None and int(base) in years:
            trials.append(Trial("GC + CL", HISTORY, years[int(base)], Fences.of(years.values())))
        return trials

    @cached_property
    def risk_trials(self) -> list[Trial]:
        if (own := self.known("FRC_own")) is None:
            return []
        years = [self.study.market(self.name, add_months(self.day, -12 * ago)) for ago in range(YEARS_OF_HISTORY + 1)]
        return [
            Trial(
                "FRC_own",
                against,
                own,
                Fences.of(found for each in sample if (found := each.known("FRC_own")) is not None),
            )
            for against, sample in ((PEERS, self.peers), (HISTORY, years))
        ]

    def _real_expenses(self) -> Iterator[tuple[int, Fraction]]:
        """Each year on file that has its December's IPC, in pesos of the base year."""
        base = self.known("IPC0")
        counted = (*self.study.recognised, READING_COST)
        for (market, year), own in self.study.expenses.items():
            index = self.parameters.at("ipc", "", december := date(year, 12, 1))
            if market == fold(self.name) and base and index and index.valid_from == december:
                yield year, Fraction(sum(own.get(each, 0) for each in counted)) * base / Fraction(index.value)

    def _work_out(self, name: Name, path: tuple[Name, ...]) -> Fraction:
        if name == Name("CFS") and self.value(Name("surplus")):
            return Fraction(0)
        return super()._work_out(name, path) if name in self.definitions else Fraction(self.given(name).value)

    def _work_input_out(self, name: Name) -> Given:
        match name.name:
            case "IPC0" | "IPC1":
                month = date(self.base_year, 12, 1) if name.name == "IPC0" else add_months(self.day, -1)
                return Given(
                    index_of(self.parameters, month).value, Message("IPC of %(month)s", month=month_name(month))
                )
            case "GC" | "CL":
                own = self.expenses(self.base_year)
                counted = self.study.recognised if name.name == "GC" else [READING_COST]
                return Given(
                    sum(own.get(each, 0) for each in counted),
                    Message("ICR costs of %(year)s", year=str(self.base_year)),
                )
            case "eta" if others := [found.value for each in self.peers if (found := each.entered(name))]:
                return Given(Fraction(sum(others)) / len(others), Message("The mean of the other markets"))
            case "Cf0":
                return self._base_cost()
            case "FRC":
                return self._risk()
            case "RCAE" if self.known("FTAE") == 0:
                return Given(0, Message("Nothing was billed in special areas"))
            case "Ncut" if any(self.entered(Name("Ncut", each)) for each in SECTORS):
                return Given(0, Message("None was entered for this sector"))
            case "PFT" if not self.value(Name("Ncut", name.scope)):
                return Given(0, Message("Not needed: no user of this sector was cut off"))
        if recorded := self.study.from_records(self, name):
            return recorded
        raise Refused(self.parameters.absence(name.name, "/".join(filter(None, [self.name, name.scope])), self.day))

    def _base_cost(self) -> Given:
        def sound(market: Market) -> Fraction | None:
            return None if any(each.fails for each in market.cost_trials) else market.known("Cf_own")

        if (own := sound(self)) is not None:
            return Given(own, Message("The market's own, which is no outlier"))
        if not (others := [found for each in self.peers if (found := sound(each)) is not None]):
            self.value(Name("Cf_own"))
            raise Refused(Message("The base cost is an outlier, and no other market has one to fall back on."))
        why = Message("Its own is an outlier") if self.cost_trials else Message("Its own lacks data")
        share = self.given(Name("fallback_share")).value
        return Given(
            Fraction(share) * min(others),
            Message("%(why)s: %(share)s × the lowest base cost", why=why, share=Decimal(str(share))),
        )

    def _risk(self) -> Given:
        if not self.risk_trials:
            return Given(0, Message("Its own lacks data"))
        if any(each.fails for each in self.risk_trials):
            return Given(0, Message("Its own is an outlier"))
        return Given(self.value(Name("FRC_own")), Message("The market's own, which is no outlier"))
