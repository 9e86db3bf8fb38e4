"""An organisation's API keys, for a distributor and a supplier alike."""

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.cache import add_never_cache_headers

from customers.actors import Actor
from customers.keys import make_key, revoke_key
from customers.models import ApiKey


class KeyForm(forms.Form):
    name = forms.CharField(label="What the key is for", max_length=100)


def key_page(
    request: HttpRequest, actor: Actor, keys: QuerySet[ApiKey], distributor_id: str | None = None
) -> HttpResponse:
    if (pk := request.POST.get("revoke", "")).isdecimal():
        revoke_key(get_object_or_404(keys, pk=pk[:18]), actor)
        return redirect(request.path)
    form, secret = KeyForm(request.POST or None), ""
    if form.is_valid() and keys.filter(name__iexact=form.cleaned_data["name"], revoked_at=None).exists():
        form.add_error(
            "name", "A live key has that name, so no other was made. If its secret is lost, revoke it first."
        )
    if form.is_valid():
        form, secret = KeyForm(), make_key(form.cleaned_data["name"], actor, distributor_id)
    response = render(request, "keys.html", {"form": form, "secret": secret, "keys": keys.select_related("made_by")})
    add_never_cache_headers(response)
    return response
