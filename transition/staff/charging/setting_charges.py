"""The first page of the section for those who set charges."""

from django.http import HttpResponse
from django.shortcuts import render

from transition.staff.access import StaffRequest, staff


@staff()
def index(request: StaffRequest) -> HttpResponse:
    return render(request, "staff/charging/setting_charges.html")
