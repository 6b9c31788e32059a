from django.apps import AppConfig


class MexicoConfig(AppConfig):
    name = "regimes.mexico"
    verbose_name = "CFDI"
