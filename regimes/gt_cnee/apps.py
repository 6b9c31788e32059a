from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class DistributionConfig(AppConfig):
    name = "regimes.gt_cnee"
    verbose_name = _("Distribution in Guatemala")
