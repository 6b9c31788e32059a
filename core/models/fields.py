from typing import Any

from django.db import models


class ExactField(models.DecimalField[Any, Any]):
    """A numeric column with no fixed scale, so that storing a rate or quantity never rounds it."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.update(max_digits=60, decimal_places=None)
        super().__init__(*args, **kwargs)

    def check(self, **kwargs: Any) -> list[Any]:
        """DecimalField's own checks ask for a scale, to which the admin would then pad every value."""
        return models.Field.check(self, **kwargs)

    def db_type(self, connection: Any) -> str:
        return "numeric"

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        return name, path, args, {key: kwargs[key] for key in kwargs.keys() - {"max_digits", "decimal_places"}}
