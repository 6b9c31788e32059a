"""A pliego as its page, its PDF and its XLSX show it."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from core.files.sheets import Sheet, workbook
from core.output.pdf import render_pdf
from core.values.messages import Message, Refused
from core.values.money import Exact, trimmed
from core.values.provenance import Standing
from core.values.wording import say, spelled_out
from tariffs.formulas import Name
from tariffs.pliego import Definition, Pliego, Price
from tariffs.schedules.vocabulary import catalogue_of
from tariffs.versions import Version


@dataclass(frozen=True)
class Working:
    name: Name
    definition: Definition
    worked: str
    value: Exact | None


@dataclass(frozen=True)
class ShownPrice:
    price: Price
    label: Message | str
    unit: Message | str
    working: Working | None

    @property
    def is_sample(self) -> bool:
        return self.price.published is not None and self.price.published.standing == Standing.SAMPLE


def context_of(version: Version) -> dict[str, Any]:
    pliego = version.pliego()
    catalogue = catalogue_of(version.utility)
    style = version.utility.style
    workings = {
        name: Working(name, each, pliego.worked(name, style), _value(pliego, name))
        for name, each in pliego.definitions.items()
    }
    prices = [
        ShownPrice(
            pliego.price(*name),
            catalogue.title_of(*name) or name.name,
            catalogue.unit_of(*name),
            workings.get(name),
        )
        for name in catalogue.listed(pliego)
    ]
    return {
        "version": version,
        "utility": version.utility,
        "style": style,
        "catalogue": catalogue,
        "prices": prices,
        "tariffs": [
            (tariff, catalogue.tariff_names.get(tariff, ""), list(own))
            for tariff, own in groupby(prices, lambda each: each.price.name.scope)
        ],
        "differing": sum(each.price.differs for each in prices),
        "unpriced": sum(each.price.value is None for each in prices),
        "workings": list(workings.values()),
        "shared_workings": [each for name, each in workings.items() if name not in catalogue.priced],
        "parameters": [
            (name, catalogue[name.name].unit, found)
            for name, found in catalogue.in_force(pliego.parameters, version.day)
        ],
    }


def pdf_of(version: Version) -> bytes:
    with translation.override("es"):
        return render_pdf("tariffs/pliego_pdf.html", context_of(version))


def xlsx_of(version: Version) -> bytes:
    with translation.override("es"):
        context = context_of(version)
        charges = [
            (
                *(each.price.name.scope, say(each.label), say(each.unit), each.price.value, each.price.derived),
                each.price.published and each.price.published.value,
                _("Differs") if each.price.differs else _("Sample") if each.is_sample else None,
            )
            for each in context["prices"]
        ]
        formulas = [
            (
                say(context["catalogue"].name_of(*each.name)),
                each.definition.clause,
                spelled_out(each.definition.text),
                each.worked,
                each.value and trimmed(each.value),
            )
            for each in context["workings"]
        ]
        parameters = [
            (
                say(context["catalogue"].name_of(*name)),
                say(unit or ""),
                found.value,
                found.valid_from,
                found.valid_until,
                found.citation,
            )
            for name, unit, found in context["parameters"]
        ]
        priced = [_("Tariff"), _("Concept"), _("Unit"), _("Billed at"), _("Derived"), _("Published"), _("Comment")]
        dated = [_("Parameter"), _("Unit"), _("Value"), _("Valid from"), _("Valid until"), _("Source")]
        return workbook(
            [
                Sheet(_("Charges"), priced, charges),
                Sheet(
                    _("Formulas"), [_("Name"), _("Clause"), _("Formula"), _("With its values"), _("Value")], formulas
                ),
                Sheet(_("Parameters"), dated, parameters),
            ]
        )


def _value(pliego: Pliego, name: Name) -> Exact | None:
    try:
        return pliego.value(name)
    except Refused:
        return None
