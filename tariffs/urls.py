from django.contrib import admin
from django.urls import path

from tariffs import views

app_name = "tariffs"
urlpatterns = [
    path("", admin.site.admin_view(views.listing), name="pliegos"),
    path("<str:code>/", admin.site.admin_view(views.show), name="pliego"),
    path("<str:code>/compare/", admin.site.admin_view(views.compare), name="compare"),
    path("<str:code>/edit/", admin.site.admin_view(views.edit), name="edit"),
]
