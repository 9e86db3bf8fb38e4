"""A page's forms as a browser holds them, so that a test can keep a tab open and send it later."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from django.apps import apps
from django.contrib.messages import SUCCESS

from transition.jobs import runner
from transition.models import Job


@dataclass
class Form:
    action: str
    values: dict = field(default_factory=dict)
    #: The type of each control, and the values that each list, radio button or tick box offers.
    types: dict = field(default_factory=dict)
    offered: dict = field(default_factory=dict)
    buttons: list = field(default_factory=list)

    def send(self, client, **typed):
        data = {name: value for name, value in {**self.values, **typed}.items() if value is not None}
        return client.post(self.action, data, follow=True)


class _Forms(HTMLParser):
    def __init__(self, address):
        super().__init__()
        self.address, self.forms, self._form, self._open = address, [], None, None

    def handle_starttag(self, tag, attrs):
        attrs, form = dict(attrs), self._form
        name, value = attrs.get("name"), attrs.get("value") or ""
        if tag == "form" and attrs.get("method") == "post":
            self._form = Form(attrs.get("action") or self.address)
            self.forms.append(self._form)
        elif form and tag == "button":
            form.buttons.append({name: value} if name else {})
        elif form and tag in ("select", "textarea"):
            self._open, form.types[name], form.values[name] = name, tag, ""
        elif form and tag == "option":
            form.offered.setdefault(self._open, []).append(value)
            if "selected" in attrs or len(form.offered[self._open]) == 1:
                form.values[self._open] = value
        elif form and tag == "input" and name != "csrfmiddlewaretoken":
            form.types[name] = attrs.get("type", "text")
            if form.types[name] in ("checkbox", "radio"):
                form.offered.setdefault(name, []).append(value or "on")
                form.values.setdefault(name, []).extend([value or "on"] * ("checked" in attrs))
            elif form.types[name] != "file":
                form.values[name] = value

    def handle_data(self, text):
        if self._open and self._form.types[self._open] == "textarea":
            self._form.values[self._open] += text.removeprefix("\n")

    def handle_endtag(self, tag):
        self._open = None if tag in ("select", "textarea") else self._open
        self._form = None if tag == "form" else self._form


def address_of(response):
    return response.wsgi_request.get_full_path()


def forms_on(response):
    parser = _Forms(address_of(response))
    parser.feed(response.text.partition("<main")[2])
    return parser.forms


def open_form(client, address):
    return forms_on(client.get(address, follow=True))[0]


def is_preview(response):
    job = (response.context or {}).get("job") if "/jobs/" in address_of(response) else None
    return bool(job) and job.status != Job.Status.DONE and not job.for_real


def save(client, response, **typed):
    """Presses Save on the page of an effect."""
    assert is_preview(response), f"{address_of(response)} shows no effect"
    if runner.run_waiting():
        response = client.get(address_of(response))
    response = forms_on(response)[0].send(client, do="save", **typed)
    return client.get(address_of(response)) if runner.run_waiting() else response


def post_and_save(client, address, data, **typed):
    return save(client, client.post(address, data, follow=True), **typed)


def claims(response):
    return [str(each) for each in (response.context or {}).get("messages", ()) if each.level == SUCCESS]


def everything():
    """Every row that is a record. A job is only work in hand, and a user's row says when they last signed in."""
    passed_over = {"sessions.Session", "transition.Job", "transition.EffectLine", "customers.User"}
    models = (model for model in apps.get_models() if model._meta.label not in passed_over)
    return {model: list(model._base_manager.order_by("pk").values_list()) for model in models}


def post_through(client, address, data):
    """Saves it, whether or not its effect is shown first."""
    response = client.post(address, data, follow=True)
    return save(client, response, reason="A reason") if is_preview(response) else response
