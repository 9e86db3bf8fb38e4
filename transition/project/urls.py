from allauth.account import views as account
from django.urls import include, path

from transition.web.health import healthz

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("", include("transition.staff.urls")),
    path("accounts/login/", account.login, name="account_login"),
    path("accounts/logout/", account.logout, name="account_logout"),
    path("accounts/inactive/", account.account_inactive, name="account_inactive"),
    path("accounts/password/change/", account.password_change, name="account_change_password"),
]
