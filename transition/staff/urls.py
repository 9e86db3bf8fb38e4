from django.urls import include, path

from transition.staff import alerts, case_list, case_page, dashboard, letter_list, letters
from transition.staff.actions import page
from transition.staff.settings import distributor, wording

urlpatterns = [
    path("", dashboard.dashboard, name="dashboard"),
    path("cases/", case_list.case_list, name="cases"),
    path("cases/<slug:mpan>/", case_page.case_page, name="case"),
    path("cases/<slug:mpan>/do/<slug:slug>/", page.act, name="act"),
    path("alerts/", alerts.alerts, name="alerts"),
    path("alerts/calendar/", alerts.calendar, name="calendar"),
    path("calendar/<slug:secret>.ics", alerts.calendar_feed, name="calendar_feed"),
    path("settings/", distributor.index, name="all_settings"),
    path("settings/new/", distributor.new_distributor, name="new_distributor"),
    path("settings/<slug:distributor>/", distributor.distributor_settings, name="settings"),
    path("settings/<slug:distributor>/wording/<slug:part>/", wording.wording, name="wording"),
    path("letters/", letter_list.letter_list, name="letters"),
    path("letters/batches/new/<slug:distributor>/", letter_list.start_print_run, name="start_print_run"),
    path("letters/batches/<int:pk>/", letter_list.print_run, name="print_run"),
    path("letters/<uuid:pk>/", letters.letter, name="letter"),
    path("letters/<uuid:pk>/pdf/", letters.letter_pdf, name="letter_pdf"),
    path("", include("transition.staff.charging.urls")),
]
