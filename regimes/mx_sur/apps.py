from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class LastResortConfig(AppConfig):
    name = "regimes.mx_sur"
    verbose_name = _("Last-resort supply")
