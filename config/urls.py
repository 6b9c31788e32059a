from importlib.util import find_spec

from django.apps import apps
from django.conf import settings
from django.contrib import admin
from django.urls import include, path

admin.autodiscover()

urlpatterns = [
    path("", include("core.urls")),
    path("", include("customers.urls")),
    path("", include("billing.urls")),
    path("api/", include("api.urls")),
    path("", include("reports.urls")),
    path("pliegos/", include("tariffs.urls")),
    path("admin/", admin.site.urls),
    *(
        path(f"{app.label}/", include(f"{app.name}.urls"))
        for app in apps.get_app_configs()
        if app.name in settings.PLIEGO_REGIMES and find_spec(f"{app.name}.urls")
    ),
]
handler404 = "api.pages.not_found"
