from django.urls import path

from transition.staff.customers import pages, party_pages, suggested

urlpatterns = [
    path("", pages.customer_list, name="customers"),
    path("suggested/", suggested.suggestion_list, name="suggestions"),
    path("suggested/<slug:mark>/", suggested.suggestion, name="suggestion"),
    path("people/<int:pk>/", party_pages.party_page, name="party"),
    path("people/<int:pk>/authority/", party_pages.letter_of_authority, name="letter_of_authority"),
    path("<int:pk>/", pages.customer_page, name="customer"),
    path("<int:pk>/reply/", pages.record_replies, name="record_replies"),
    path("<int:pk>/agent/", party_pages.add_agent, name="add_agent"),
]
