from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _


class CoreConfig(AppConfig):
    name = "core"
    verbose_name = _("Organisation")

    def ready(self) -> None:
        # Each app, regimes included, adds what it offers to the registries in its `plugins` module.
        autodiscover_modules("plugins")
