"""Merging a file's rows into the customers, contracts and terms that are stored."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from typing import Any

from django.db.models import Count, Min

from core.files.columns import Choice, Column
from core.files.grids import as_text
from core.files.tables import Row
from core.imports.history import save_with_history
from core.imports.kinds import Load
from core.values.messages import Message, Refused
from core.values.periods import Period
from core.values.text import fold, share_a_word
from customers.imports.meters import fit_meters
from customers.models import Contract, Customer, Meter, ReadingCycle, Terms
from customers.profiles import profile_of
from customers.records import record_of
from tariffs import books

# Billing, which is a layer above, puts here what gives some contracts' billed periods, by their ids.
BILLED_PERIODS: list[Callable[[Collection[int]], Mapping[int, Sequence[Period]]]] = []


def terms_date(row: Row) -> date | None:
    return None if row.get("valid_from") == row["start"] else row.get("valid_from")


def _texts(row: Row, columns: Sequence[Column]) -> dict[str, str]:
    return {column.name: as_text(row[column.name]) for column in columns if row.get(column.name) is not None}


class ContractWriter:
    """Some of a file's contracts, written in a fixed number of queries. `named` is each tax id's name in the file."""

    def __init__(self, load: Load, rows: dict[str, list[Row]], named: dict[str, str]) -> None:
        self.load = load
        self.named = named
        self.regime = load.utility.rules
        self.profile = profile_of(load.utility.rules)
        self.rows = {code: sorted(own, key=lambda row: terms_date(row) or date.min) for code, own in rows.items()}
        known = Contract.objects.filter(utility=load.utility, code__in=rows).order_by("pk")
        locked = known.select_related("customer", "route").select_for_update(of=["self"], no_key=True)
        self.contracts = {contract.code: contract for contract in locked}
        self.terms: dict[str, dict[date | None, Terms]] = defaultdict(dict)
        codes = {contract.pk: code for code, contract in self.contracts.items()}
        for terms in Terms.objects.filter(contract__in=codes):
            self.terms[codes[terms.contract_id]][terms.valid_from] = terms
        self.touched: dict[type[Any], dict[int, Any]] = {Customer: {}, Contract: {}, Terms: {}}

    def write(self) -> None:
        good = [pair for code, rows in self.rows.items() for pair in self._merge(code, rows)]
        self._keep_billed_days([row for row, _ in good])
        self.profile.complete(self.load, [row for row, _ in good])
        sound = {row.number for row in self.load.without_faults(row for own in self.rows.values() for row in own)}
        good = [pair for pair in good if all(row.number in sound for row in self.rows[pair[0]["contract"]])]
        same_id = Customer.objects.filter(utility=self.load.utility, tax_id__in={row["tax_id"] for row, _ in good})
        self.customers = {customer.tax_id: customer for customer in same_id.filter(has_generic_id=False)}
        held = Contract.objects.filter(customer__any={each.pk for each in self.customers.values()}).order_by()
        several = held.values_list("customer").annotate(first=Min("pk"), count=Count("pk")).filter(count__gt=1)
        # By customer, for those with several contracts.
        self.first_contracts = {pk: first for pk, first, _ in several}
        self.routes = self._routes([row for row, _ in good])
        for row, before in good:
            self._apply(row, before)
        self._save(Customer, ["name", "email", "address", "phone"])
        self._save(Contract, ["customer", "start_date", "end_date", "email", "address", "route", "attributes"])
        self._save(Terms, ["tariff", "contracted_kw", "cycle", "metering", "attributes"])
        if self.profile.meterings:
            self._fit_meters([row for row, _ in good])

    def _merge(self, code: str, rows: list[Row]) -> list[tuple[Row, dict[str, Any] | None]]:
        """Each good row, with the columns that the file lacks filled from what is stored, and the stored record."""
        merged: list[tuple[Row, dict[str, Any] | None]] = []
        for row in rows:
            since = terms_date(row)
            before = None
            if contract := self.contracts.get(code):
                earlier = [day for day in self.terms[code] if day and since and day <= since]
                before = record_of(contract, self.terms[code][max(earlier, default=None)], self.profile)
            elif since and terms_date(rows[0]):
                self.load.fail(
                    row, "valid_from", Message("a new contract needs a row with its first terms and no date.")
                )
                continue
            is_new = since not in self.terms[code]
            row.stored = before or {}
            dropped = self.profile.one_off_columns if is_new else ()
            row.update({name: value for name, value in row.stored.items() if name not in row and name not in dropped})
            row["tariff"] = self._spelt_as_known(row)
            row["cycle"] = row.get("cycle") or self.profile.cycles[0]
            row["metering"] = row.get("metering") or next(iter(self.profile.meterings), "")
            previous = merged[-1][0] if merged else before
            if since and is_new and since.day != 1 and previous and previous.get("metering", "") != row["metering"]:
                self.load.fail(row, "metering", Message("metering can change only on the first of a month."))
            elif overtaken := [day for day in self.terms[code] if day and day <= row["start"]]:
                cause = Message(
                    "the contract has terms from %(day)s. Delete them before moving its start.", day=overtaken[0]
                )
                self.load.fail(row, "start", cause)
            elif self._is_sound(row, rows[0]):
                merged.append((row, before))
        return merged

    def _spelt_as_known(self, row: Row) -> str:
        """Where a tariff is free text, its prices are found in any case. One spelling keeps it one in the reports."""
        written: str = row["tariff"]
        if isinstance(self.regime.tariff_type(), Choice):
            return written
        if "tariffs" not in self.load.memo:
            priced = books.price_list(self.load.utility, self.load.revision).named()
            self.load.memo["tariffs"] = {fold(tariff): tariff for _, tariff in priced}
        if fold(stored := row.stored.get("tariff") or "") == fold(written):
            return stored
        return str(self.load.memo["tariffs"].setdefault(fold(written), written))

    def _keep_billed_days(self, rows: Sequence[Row]) -> None:
        """Dates that leave out every billed day are another spell of supply, not a correction of this one."""
        moved = {
            contract.pk: row
            for row in rows
            if (contract := self.contracts.get(row["contract"]))
            and (row["start"], row.get("end")) != (contract.start_date, contract.end_date)
        }
        for billed_periods in BILLED_PERIODS if moved else ():
            for pk, billed in billed_periods(moved).items():
                row = moved[pk]
                if not any(period.clip(row["start"], row.get("end")) for period in billed):
                    cause = Message(
                        "%(contract)s is billed from %(first)s to %(last)s, and these dates keep none of those days. "
                        "A supply that comes back is a new contract: give it a code of its own.",
                        contract=row["contract"],
                        first=min(period.start for period in billed),
                        last=max(period.last for period in billed),
                    )
                    self.load.fail(row, "start", cause)

    def _is_sound(self, row: Row, first: Row) -> bool:
        faults = len(self.load.faults)
        try:
            row["tax_id"] = self.regime.clean_tax_id(row["tax_id"])
        except Refused as refusal:
            self.load.fail(row, "tax_id", refusal.messages[0])
        if row.get("end") and row["end"] < row["start"]:
            self.load.fail(row, "end", Message("it ends before it starts."))
        if (since := terms_date(row)) and not row["start"] < since <= (row.get("end") or date.max):
            self.load.fail(row, "valid_from", Message("the terms must start while the contract is in service."))
        for name in ("tax_id", "start", "end", *(column.name for column in self.profile.fixed_columns)):
            if name in row and row[name] != first.get(name):
                cause = Message("it differs from row %(row)s, which is about the same contract.", row=first.number)
                self.load.fail(row, name, cause)
        return len(self.load.faults) == faults

    def _apply(self, row: Row, before: dict[str, Any] | None) -> None:
        code = row["contract"]
        since = terms_date(row)
        contract = self.contracts.setdefault(code, Contract(utility=self.load.utility, code=code))
        is_new = since not in self.terms[code]
        terms = self.terms[code].setdefault(since, Terms(contract=contract, valid_from=since))
        holder = getattr(contract, "customer", None)
        customer, is_doubted = self._customer(row, contract)
        own_email = contract.email if customer == holder else ""
        self._set(
            contract,
            customer=customer,
            email=self._place_email(row, customer, own_email, is_new_to_them=holder != customer, is_doubted=is_doubted),
            start_date=row["start"],
            end_date=row.get("end"),
            address=row.get("address") or "",
            route=self.routes.get(row.get("route") or ""),
            attributes=_texts(row, self.profile.fixed_columns),
        )
        self._set(
            terms,
            tariff=row["tariff"],
            contracted_kw=row.get("contracted_kw"),
            cycle=row["cycle"],
            metering=row["metering"],
            attributes=_texts(row, self.profile.dated_columns),
        )
        after = record_of(contract, terms, self.profile) | ({"valid_from": since} if is_new and since else {})
        self.load.compare(f"{code} · {since}" if since else code, before, after)

    def _customer(self, row: Row, contract: Contract) -> tuple[Customer, bool]:
        """And whether the row is doubted: its tax id is of a customer with another name."""
        tax_id = row["tax_id"]
        holder = getattr(contract, "customer", None)
        stays = holder is not None and holder.tax_id == tax_id
        generic = tax_id in self.regime.generic_tax_ids
        if holder and not stays:
            change = Message(
                "%(contract)s changes hands. Its documents stay with %(name)s.",
                contract=contract.code,
                name=holder.name,
            )
            self.load.warn(change)
        is_another_name = holder is not None and not share_a_word(holder.name, row["customer"])
        if holder and stays and generic and is_another_name:
            cause = Message(
                "«%(given)s» would take over the debt, the invoices and the portal of «%(name)s». For another person, "
                "record a change of holder. This is right only if they are the same person.",
                given=row["customer"],
                name=holder.name,
            )
            self.load.doubt(row, "customer", cause)
        customer = (holder if stays else None) if generic else self.customers.get(tax_id)
        # A generic tax id does not say who it is, so a form names the customer that was picked.
        customer = self.load.options.get("holder") or customer
        if customer is None:
            customer = Customer(utility=self.load.utility, tax_id=tax_id, has_generic_id=generic, name=row["customer"])
            self.customers[tax_id] = customer
        # A later contract may have come under a customer's tax id by a slip, and come so again.
        is_later = self.first_contracts.get(customer.pk, contract.pk) != contract.pk
        is_repeated_slip = stays and is_another_name and is_later and not self.load.is_confirmed
        if (not stays or is_repeated_slip) and customer.pk and fold(customer.name) != fold(row["customer"]):
            # A new contract does not rename a customer: the tax id is as likely to be the slip.
            name = customer.name
        else:
            name = row["customer"] if generic else self.named.setdefault(tax_id, row["customer"])
        if fold(name) != fold(row["customer"]):
            self.load.warn(
                Message(
                    "%(contract)s names «%(given)s», but tax id %(tax_id)s belongs to «%(name)s», which stays.",
                    contract=contract.code,
                    given=row["customer"],
                    tax_id=tax_id,
                    name=name,
                )
            )
            return customer, True
        self._set(customer, name=name, address=customer.address or row.get("address") or "")
        if row.get("phone") and self.load.table.states(row, "phone"):
            self._set(customer, phone=row["phone"])
        return customer, False

    def _place_email(self, row: Row, customer: Customer, own: str, *, is_new_to_them: bool, is_doubted: bool) -> str:
        """Returns the contract's own address. One contract's row never redirects the bills of a customer's others."""
        email = row.get("email") if self.load.table.states(row, "email") else None
        if not email:
            return own
        if email == customer.email:
            return ""
        has_others = is_new_to_them or customer.pk in self.first_contracts
        if is_doubted or (customer.email and has_others):
            return str(email)
        self._set(customer, email=email)
        return ""

    def _set(self, instance: Any, **values: Any) -> None:
        if instance.pk is None or any(getattr(instance, name) != value for name, value in values.items()):
            self.touched[type(instance)][id(instance)] = instance
        for name, value in values.items():
            setattr(instance, name, value)

    def _save(self, model: type[Any], fields: list[str]) -> None:
        save_with_history(self.load, model, self.touched[model].values(), fields)

    def _fit_meters(self, rows: Sequence[Row]) -> None:
        ids = {code: contract.pk for code, contract in self.contracts.items()}
        fit_meters(self.load, [row for row in rows if row.get("meter")], ids)
        fitted = set(Meter.objects.filter(contract__in=ids.values()).values_list("contract", flat=True))
        fitted |= {ids[row["contract"]] for row in rows if row.get("meter")}
        for row in rows:
            if row["metering"] != "unmetered" and ids[row["contract"]] not in fitted:
                self.load.fail(row, "meter", Message("a metered contract needs its meter."))

    def _routes(self, rows: Sequence[Row]) -> dict[str, ReadingCycle]:
        """The reading cycles that the rows name. A new name opens one, for staff to give its day."""
        named = {row["route"] for row in rows if row.get("route")}
        known = {each.code: each for each in ReadingCycle.objects.filter(utility=self.load.utility, code__in=named)}
        new = {code: ReadingCycle(utility=self.load.utility, code=code) for code in sorted(named - known.keys())}
        save_with_history(self.load, ReadingCycle, new.values(), [])
        return known | new
