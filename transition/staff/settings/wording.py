"""Editing the wording of letters, with a preview and versions."""

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from customers.common.errors import Refusal
from customers.models import Role
from notifications import pdf
from notifications.documents import as_text
from transition.letters import placeholders
from transition.letters.editing import save_wording
from transition.letters.wording import Text, current_text, default_text
from transition.models import Wording
from transition.staff.access import StaffRequest, policy_or_404, staff
from transition.web import downloads, saving


class WordingForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    subject = forms.CharField(label="Heading", max_length=200)
    body = forms.CharField(
        label="Text",
        max_length=20_000,
        widget=forms.Textarea({"rows": 24}),
        help_text="Leave an empty line between paragraphs. Begin a heading with # and a list item with -.",
    )


@staff(Role.SUPERVISOR)
def wording(request: StaffRequest, distributor: str, part: str) -> HttpResponse:
    policy = policy_or_404(request, distributor)
    if part not in placeholders.PARTS:
        raise Http404
    versions, current = Wording.objects.filter(distributor=distributor, part=part), current_text(distributor, part)
    earlier = {"0": default_text(part), **{str(v.version): Text(v.subject, v.body) for v in versions}}
    text = earlier.get(request.GET.get("from", ""), current)._replace(version=current.version)
    form = WordingForm(request.POST.copy() or None, initial=text._asdict())
    if form.is_valid():
        text = Text(**form.cleaned_data)
        try:
            if request.POST.get("do") == "save":
                save_wording(distributor, part, text, request.actor)
                saving.report(request, "The wording is saved. Letters not yet sent will use it.")
                return redirect("settings", distributor)
            for fault in placeholders.faults(part, text):
                form.add_error(None, fault)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
            form.data["version"] = str(current.version)  # type: ignore[index]
    document = placeholders.preview(part, text, policy, request.actor.today)
    if request.POST.get("do") == "pdf" and not form.errors:
        return downloads.pdf(pdf.letters([document]), f"preview-{part}")
    context = {"policy": policy, "title": placeholders.PARTS[part], "form": form, "versions": versions}
    return render(
        request,
        "staff/settings/wording.html",
        {**context, "preview": as_text(document), "placeholders": placeholders.allowed(part)},
    )
