from django.urls import include, path

from transition.web import job_pages
from transition.web.health import healthz

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("", include("transition.staff.urls")),
    path("supplier/", include("transition.supplier.urls")),
    path("reply/", include("transition.reply.urls")),
    path("api/v1/", include("transition.api.urls")),
    path("jobs/<uuid:pk>/", job_pages.job_page, name="job"),
    path("jobs/<uuid:pk>/bad-rows.<slug:file_format>", job_pages.job_bad_rows, name="bad_rows"),
    path("accounts/", include("transition.web.account_urls")),
]

handler500 = "transition.web.errors.server_error"
