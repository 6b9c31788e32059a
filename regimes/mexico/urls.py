from django.urls import path

from regimes.mexico import pages

app_name = "mexico"
urlpatterns = [path("cfdi/", pages.settings, name="settings")]
