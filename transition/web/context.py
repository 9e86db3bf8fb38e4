from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone


def site(request: HttpRequest) -> dict[str, object]:
    return {"demo": settings.DEMO, "today": timezone.localdate(), "section": request.path.split("/")[1]}
