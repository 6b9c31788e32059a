from collections.abc import Sequence
from typing import Any

from django.contrib import admin
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from core.backoffice.addresses import entry_url
from core.backoffice.base import RecordedAdmin, UtilityFilter, badge, right
from core.backoffice.export_button import same_names
from core.regimes import REGIMES
from core.values.text import fold
from core.values.wording import say, spelled_out
from core.web.current import current_utility
from core.web.pages import page
from tariffs.catalogue import CATALOGUES
from tariffs.models import Charge, DatedValue, Formula, Parameter
from tariffs.schedules.vocabulary import catalogue_of

DATED_EXPORT = {
    **same_names("valid_from", "value", "valid_until", "source", "standing"),
    "utility": "utility__code",
    "status": "batch__status",
    "superseded": "superseded",
}


class DatedAdmin(RecordedAdmin):
    typed_entry = True
    list_select_related = ("batch", "utility")
    # The import kind's names for the model's two key fields.
    key_columns: tuple[str, str]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        owner = Coalesce("utility", Value(0))
        later = (
            self.model.objects.in_force()
            .annotate(owner=owner)
            .filter(
                owner=OuterRef("owner"),
                batch__regime=OuterRef("batch__regime"),
                batch__revision__gt=OuterRef("batch__revision"),
                **{name: OuterRef(name) for name in (*self.model.key_fields, "valid_from")},
            )
        )
        rows = super().get_queryset(request).annotate(owner=owner).annotate(superseded=Exists(later))
        return rows.order_by(F("utility").asc(nulls_last=True), *self.model.key_fields, "-valid_from", "-pk")

    @admin.display(description=_("value"), ordering="value")
    def shown_value(self, row: DatedValue) -> str:
        return right(_("Withdrawn") if row.value is None else REGIMES[row.batch.regime].style.number(row.value))

    @admin.display(description=_("utility"))
    def whose(self, row: DatedValue) -> Any:
        return row.utility.code if row.utility else _("Shipped")

    @admin.display(description=_("status"))
    def status(self, row: Any) -> str:
        if row.superseded:
            return badge(_("Superseded"))
        return badge(_("Approved"), "good") if row.batch.revision else super().status(row)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        row = self.find(request, object_id)
        same = dict(zip(row.key_fields, row.key, strict=True))
        history = self.get_queryset(request).filter(batch__regime=row.batch.regime, owner__in=(0, row.owner), **same)
        initial = {"utility": row.utility and row.utility.code, **dict(zip(self.key_columns, row.key, strict=True))}
        content = {name: getattr(row, name) for name in ("valid_from", "valid_until", "value", "source", "standing")}
        return page(
            request,
            "tariffs/value.html",
            " · ".join(filter(None, [self.meaning(row), row.key[1]])),
            row=row,
            style=REGIMES[row.batch.regime].style,
            history=[
                (each, self.status(each)) for each in history.select_related("batch__author", "batch__decided_by")
            ],
            correct_url=entry_url(self.import_kind, **initial, **content, formula=row.value),
            next_url=entry_url(self.import_kind, **initial),
        )

    @admin.display(description=_("name"))
    def meaning(self, row: Any) -> str:
        return say(CATALOGUES[row.batch.regime].name_of(row.key[0]))

    @admin.display(description=_("applies to"), ordering="applies_to")
    def scope_name(self, row: Any) -> str:
        return spelled_out(say(CATALOGUES[row.batch.regime].scope_names.get(row.applies_to, row.applies_to)))


class NameFilter(admin.SimpleListFilter):
    title = _("name")
    parameter_name = "name"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        if (utility := current_utility(request)) is None:
            return []
        catalogue = catalogue_of(utility)
        return [(spec.name, say(catalogue.name_of(spec.name))) for spec in catalogue.parameters]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(name=name.replace("\0", "")) if (name := self.value()) else queryset


@admin.register(Parameter)
class ParameterAdmin(DatedAdmin):
    empty_text = _("No parameter has a value yet.")
    import_kind = "parameters"
    key_columns = ("name", "scope")
    list_display = ("meaning", "scope_name", "shown_value", "valid_from", "valid_until", "whose", "status")
    list_filter = (UtilityFilter, NameFilter, "batch__status", "standing")
    search_fields = ("name", "applies_to", "source")
    export_columns = {"name": "name", "scope": "applies_to", **DATED_EXPORT}

    def matching(self, word: str, fields: Sequence[str]) -> Q:
        specs = (spec for catalogue in CATALOGUES.values() for spec in catalogue.parameters)
        return super().matching(word, fields) | Q(
            name__in={spec.name for spec in specs if fold(word) in fold(say(spec.label))}
        )


@admin.register(Formula)
class FormulaAdmin(DatedAdmin):
    empty_text = _("No charge is worked out by a formula yet.")
    import_kind = "formulas"
    key_columns = ("name", "scope")
    list_display = ("meaning", "applies_to", "value", "valid_from", "valid_until", "whose", "status")
    list_filter = (UtilityFilter, "batch__status")
    search_fields = ("name", "applies_to", "value")
    export_columns = {"name": "name", "scope": "applies_to", **DATED_EXPORT}


@admin.register(Charge)
class ChargeAdmin(DatedAdmin):
    empty_text = _("No price has been entered yet. Begin on the Tariffs page.")
    import_kind = "charges"
    key_columns = ("concept", "tariff")
    list_display = ("tariff", "meaning", "shown_value", "valid_from", "valid_until", "source", "whose", "status")
    list_filter = (UtilityFilter, "tariff", "batch__status")
    search_fields = ("tariff", "concept", "source")
    export_columns = {**same_names("tariff", "concept"), **DATED_EXPORT}
