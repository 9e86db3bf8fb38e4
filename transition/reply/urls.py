from django.urls import path

from transition.reply import views

urlpatterns = [
    path("", views.enter_code, name="reply_code"),
    path("thank-you/", views.moved_out, name="reply_moved_out"),
    path("<slug:code>/", views.reply, name="reply"),
    path("<slug:code>/readings.csv", views.readings, name="reply_readings"),
]
