from django.urls import include, path

from transition.staff import case_list, case_page, dashboard, letters
from transition.staff.actions import page

urlpatterns = [
    path("", dashboard.dashboard, name="dashboard"),
    path("cases/", case_list.case_list, name="cases"),
    path("cases/<slug:mpan>/", case_page.case_page, name="case"),
    path("cases/<slug:mpan>/do/<slug:slug>/", page.act, name="act"),
    path("letters/<uuid:pk>/", letters.letter, name="letter"),
    path("letters/<uuid:pk>/pdf/", letters.letter_pdf, name="letter_pdf"),
    path("", include("transition.staff.charging.urls")),
]
