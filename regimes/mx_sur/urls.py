from django.urls import path

from regimes.mx_sur import views

app_name = "mx_sur"
urlpatterns = [path("services/", views.services, name="services")]
