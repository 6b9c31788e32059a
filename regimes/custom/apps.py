from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CustomConfig(AppConfig):
    name = "regimes.custom"
    verbose_name = _("Own tariffs")
