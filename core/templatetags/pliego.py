"""Filters that every template has. Those of numbers take the utility's `NumberStyle`."""

import re
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django import template
from django.urls import reverse
from django.utils.formats import date_format

from core.backoffice.help_pages import topic_of
from core.imports.vocabulary import choices_of
from core.models import Utility
from core.values import wording
from core.values.figures import NumberStyle
from core.values.money import rounded
from core.web.brand import Brand, brand_of

register = template.Library()


@register.filter
def say(message: Any, style: NumberStyle | None = None) -> str:
    return "" if message is None else wording.say(message, style or NumberStyle())


@register.filter
def spelled_out(text: Any) -> str:
    return wording.spelled_out(str(text))


@register.filter
def without_scoped_names(formula: Any) -> str:
    """`fixed[BTS]` by its label. A formula's other words are its author's symbols, which the page explains."""
    return re.sub(r"\b[a-z_]{3,}\[\w+\]", lambda found: wording.spelled_out(found[0]), str(formula))


@register.filter
def named(name: Any, catalogue: Any) -> str:
    """A value's name and scope, as `tariffs.catalogue.Catalogue` calls it."""
    return wording.say(catalogue.name_of(name[0], name[1]))


@register.filter
def money(value: Decimal | None, style: NumberStyle) -> str:
    return style.money(value) if isinstance(value, Decimal) else ""


@register.filter
def figure(value: Any, style: NumberStyle | None = None) -> str:
    """A number with all its decimals, a date, or a message."""
    if isinstance(value, Decimal | Fraction | int):
        return (style or NumberStyle()).number(value)
    return date_format(value) if isinstance(value, date) else say(value, style)


@register.filter
def brief(value: Any, style: NumberStyle) -> str:
    """As `figure`, for a table: a long number shows six decimals, or nine if it is under one, and an ellipsis."""
    if isinstance(value, Decimal | Fraction) and value != rounded(value, places := 9 if -1 < value < 1 else 6):
        return f"{style.number(value, places)}…"
    is_amount = isinstance(value, Decimal) and value.as_tuple().exponent == -2
    return style.number(value, 2) if is_amount else figure(value, style)


@register.filter
def percent(share: Decimal, style: NumberStyle) -> str:
    return f"{style.number(share * 100)} %"


@register.simple_tag
def labelled(labels: Any, column: str, value: str | None = None) -> str:
    """A column's name, or one of its values, as `core.imports.kinds.labels_of` gives it."""
    if value is not None:
        return wording.say((labels or {}).get(f"{column}={value}", value or "—"))
    # What follows a space tells apart several fields of one label.
    key, _, which = column.partition(" ")
    return f"{wording.say(labels[key])} {which}".strip() if key in (labels or {}) else column


@register.simple_tag
def fixed(value: Decimal | Fraction | None, style: NumberStyle, places: int) -> str:
    return "" if value is None else style.number(value, places)


@register.simple_tag(takes_context=True)
def page_brand(context: template.Context) -> Brand | None:
    request = getattr(context, "request", None)
    return brand_of(request, context.get("utility")) if request else None


@register.filter
def brand(utility: Any) -> Brand | None:
    return Brand(utility) if isinstance(utility, Utility) else None


@register.filter
def help_url(path: str) -> str:
    return reverse("help", args=[topic_of(path)])


@register.filter
def month(day: date | None) -> str:
    return date_format(day, "YEAR_MONTH_FORMAT") if day else ""


@register.filter
def pieces(text: str, width: int) -> list[str]:
    """For a long code in a PDF: WeasyPrint takes seconds to break one by itself."""
    return [text[start : start + width] for start in range(0, len(text), width)]


@register.filter
def fields_of(form: Any, columns: Any) -> list[Any]:
    return [form[column.name] for column in columns]


@register.filter
def choices_named(column: Any) -> str:
    return ", ".join(choices_of(column))


@register.filter
def any_filled(fields: Any) -> bool:
    """Or wrong."""
    return any(field.value() or field.errors for field in fields)


@register.filter
def folded_fields(form: Any) -> list[Any]:
    return [field for field in form if getattr(field.field, "is_folded", False)]


@register.filter
def any_wrong(fields: Any) -> bool:
    return any(field.errors for field in fields)


@register.filter
def as_a_factor(formula: str) -> str:
    """In brackets, unless it is one name, number or call."""
    return formula if re.fullmatch(r"[\w.]*(\([^()]*\))?", formula) else f"({formula})"
