"""The whole team's work, and the calendar feed."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache

from customers.common.tokens import digest_of, new_secret
from transition.alerts.calendar import calendar_for
from transition.models import CalendarFeed
from transition.staff.access import StaffRequest, staff
from transition.staff.dashboard import dashboard
from transition.web import saving


def alerts(request: StaffRequest) -> HttpResponseBase:
    return dashboard(request, everyones=True)


@staff()
@never_cache
def calendar(request: StaffRequest) -> HttpResponse:
    feeds, address = CalendarFeed.objects.filter(user=request.user), ""
    if request.POST.get("do") == "revoke":
        feeds.delete()
        saving.report(request, "The calendar's address no longer works.")
        return redirect("calendar")
    if request.POST.get("do") == "make":
        secret, digest = new_secret()
        CalendarFeed(user=request.user, digest=digest, made_at=request.actor.now).save()
        address = settings.SITE_URL + reverse("calendar_feed", args=[secret])
    return render(request, "staff/calendar.html", {"feed": feeds.first(), "address": address})


@login_not_required
@never_cache
def calendar_feed(request: HttpRequest, secret: str) -> HttpResponse:
    feed = get_object_or_404(CalendarFeed, digest=digest_of(secret), user__is_active=True)
    return HttpResponse(calendar_for(feed.user, timezone.now()), content_type="text/calendar; charset=utf-8")
