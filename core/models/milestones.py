from django.db import models
from django.utils import timezone


class Milestone(models.Model):
    """When something that should recur last ended well, for operators to watch."""

    BACKUP = "backup"
    DAILY_WORK = "daily_work"

    name = models.CharField(max_length=20)
    # None for the installation's own.
    utility = models.ForeignKey("core.Utility", models.CASCADE, null=True, related_name="+")
    reached_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["name", "utility"], nulls_distinct=False, name="one_milestone")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def reach(cls, name: str, utility_id: int | None = None) -> None:
        cls.objects.update_or_create(name=name, utility_id=utility_id, defaults={"reached_at": timezone.now()})
