from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.urls import path
from django.views.i18n import set_language

from core.backoffice import help_pages, system_state, wayfinding
from core.signin import views as signin
from core.signin.welcome import welcome
from core.web import brand, tables, views

urlpatterns = [
    path("", views.home, name="home"),
    path("login/", auth.LoginView.as_view(template_name="core/login.html", form_class=signin.SignInForm), name="login"),
    path("welcome/<token>/", login_not_required(welcome), name="welcome"),
    path("login/code/", signin.code, name="second_factor"),
    path("logout/", login_not_required(auth.LogoutView.as_view()), name="logout"),
    path("security/", signin.security, name="security"),
    path("security/second-factor/", signin.setup, name="second_factor_setup"),
    path("password/", signin.ChangePassword.as_view(), name="password"),
    path("password/reset/", login_not_required(signin.ask_for_reset), name="password_reset"),
    path("password/reset/<uidb64>/<token>/", signin.ChooseAPassword.as_view(), name="password_reset_confirm"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("menu/<int:order>/", wayfinding.section, name="section"),
    path("utility/", wayfinding.switch, name="switch_utility"),
    path("brand/<slug:code>/style.css", brand.style, name="brand_style"),
    path("brand/<slug:code>/logo.png", brand.logo, name="brand_logo"),
    path("help/<slug:topic>/", help_pages.show, name="help"),
    path("system/", system_state.show, name="system_state"),
    path("exports/", views.exports, name="exports"),
    path("tables/<slug:name>/", tables.table, name="table"),
]
