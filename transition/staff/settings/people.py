"""A distributor's people, its API keys, and the record of what they have done."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from customers.common.errors import Refusal
from customers.models import AuditEntry, Role, User
from customers.people import add_staff
from notifications import outbox
from transition.accounts import invitations, second_factor, sign_on
from transition.staff.access import StaffRequest, policy_or_404, staff
from transition.web import saving
from transition.web.edit_forms import chosen
from transition.web.forms import InvitationForm, refusals_on
from transition.web.key_pages import key_page
from transition.workflow.administration import casework


class StaffForm(InvitationForm):
    role = forms.TypedChoiceField(
        coerce=int,
        initial=Role.OFFICER,
        widget=forms.RadioSelect,
        choices=[
            (Role.VIEWER.value, "Viewer: reads cases and reports"),
            (Role.OFFICER.value, "Officer: also works on cases, letters and uploads"),
            (Role.SUPERVISOR.value, "Supervisor: also determines, reopens and changes settings"),
            (Role.ADMINISTRATOR.value, "Administrator: also manages people and keys"),
        ],
    )


def chosen_user(request: StaffRequest, among: QuerySet[User]) -> User:
    if not (pk := request.POST.get("user", "")).isdecimal():
        raise Http404
    return get_object_or_404(among, pk=pk[:18])


def send_invitation(request: StaffRequest, user: User, distributor_id: str) -> None:
    why = "No email goes to suppliers in a rehearsal" if outbox.has_mail_server() else "No mail server is set up"
    if link := invitations.invite(user, distributor_id, request.actor):
        saving.report(
            request,
            f"{why}, so pass this link to {user.email} yourself. It works once, for three days.\n{link}",
        )
    elif invitations.can_email(user, distributor_id):
        saving.report(request, f"An invitation is on its way to {user.email}.")
    else:
        saving.report(request, f"{user.email} has access, and signs in with the account that they already have.")


@staff(Role.ADMINISTRATOR)
def people(request: StaffRequest, distributor: str) -> HttpResponse:
    policy, actor, doing = policy_or_404(request, distributor), request.actor, request.POST.get("do")
    members = User.objects.filter(memberships__distributor=distributor)
    form = StaffForm(request.POST if doing == "invite" else None)
    if form.is_valid():
        values = form.cleaned_data
        with refusals_on(form):
            user = add_staff(values["email"], values["name"], distributor, Role(values["role"]), actor)
            casework.release_cases(user, distributor, Role(values["role"]), actor)
            send_invitation(request, user, distributor)
            return redirect(request.path)
    elif doing in ("role", "reset_totp", "require_totp", "clear_link"):
        try:
            if doing == "require_totp":
                required = chosen(request, str("required" in request.POST), str(policy.require_totp))
                second_factor.require(distributor, required == "True", actor)
            elif doing == "reset_totp":
                second_factor.reset(chosen_user(request, members), distributor, actor)
            elif doing == "clear_link":
                sign_on.clear_link(chosen_user(request, members), actor)
            else:
                user = chosen_user(request, members)
                number = chosen(
                    request, request.POST.get("role", ""), str(user.memberships.get(distributor=distributor).role)
                )
                casework.change_role(user, distributor, {str(role.value): role for role in Role}.get(number), actor)
            saving.report(request, "The change is saved.")
        except Refusal as refusal:
            messages.error(request, str(refusal))
        return redirect(request.path)
    memberships = policy.distributor.memberships.select_related("user").order_by("user__first_name", "user__username")
    context = {
        "policy": policy,
        "form": form,
        "roles": Role.choices,
        "memberships": memberships,
        "with_totp": second_factor.among(members),
        "linked": sign_on.among(members),
    }
    return render(request, "staff/settings/people.html", context)


@staff(Role.ADMINISTRATOR)
def keys(request: StaffRequest, distributor: str) -> HttpResponse:
    return key_page(request, request.actor, policy_or_404(request, distributor).distributor.keys.all(), distributor)


@staff(Role.ADMINISTRATOR)
def audit(request: StaffRequest, distributor: str) -> HttpResponse:
    policy, kind = policy_or_404(request, distributor), request.GET.get("kind", "")
    entries = AuditEntry.objects.filter(
        distributor=distributor, kind__in=[kind] if kind in AuditEntry.Kind.values else AuditEntry.Kind.values
    )
    page = Paginator(entries.order_by("-pk"), 100).get_page(request.GET.get("page"))
    return render(
        request,
        "staff/settings/audit.html",
        {"policy": policy, "page": page, "kind": kind, "kinds": [("", "All"), *AuditEntry.Kind.choices]},
    )
