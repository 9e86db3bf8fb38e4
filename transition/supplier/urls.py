from django.urls import path

from transition.supplier import notices, overview, points, submissions

urlpatterns = [
    path("", overview.overview, name="supplier"),
    path("changes/", overview.changes, name="supplier_changes"),
    path("keys/", overview.keys, name="supplier_keys"),
    path("points/", points.point_list, name="supplier_points"),
    path("points/put-forward/", points.put_forward, name="supplier_refer"),
    path("points/<slug:mpan>/", points.point, name="supplier_point"),
    path("points/<slug:mpan>/notice.pdf", notices.one_notice, name="supplier_notice"),
    path("notices/", notices.notices, name="supplier_notices"),
    path("notices/mail-merge.<slug:file_format>", notices.mail_merge, name="supplier_merge"),
    path("submissions/", submissions.submissions, name="supplier_submissions"),
    path("submissions/outstanding.<slug:file_format>", submissions.spreadsheet, name="supplier_spreadsheet"),
    path("submissions/<int:pk>/", submissions.receipt, name="supplier_receipt"),
]
