"""The page of an upload or of bulk work, for staff and suppliers alike. Only its owner sees it."""

from typing import Any
from uuid import UUID
from zipfile import BadZipFile, ZipFile

from django import forms
from django.contrib import messages
from django.core.files import File
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render

from customers.common.errors import Refusal
from customers.files.problems import SHOWN
from customers.models import User
from transition.charges.reconciling.comparing import as_row
from transition.jobs import runner, shown
from transition.jobs.bad_rows import bad_rows
from transition.jobs.progress import progress_of
from transition.models import Job
from transition.web import downloads, effect_pages, saving
from transition.web.corrections import CorrectionForm
from transition.web.forms import long_text

#: Work this small is done at once, as a progress bar would only slow it down.
_QUICK_BYTES, _QUICK_CASES = 100_000, 50
_MOST_BYTES = 2**30
_TOO_LARGE = "It is over 1 GB. Zip it, or import it from the command line."


class UploadForm(forms.Form):
    file = forms.FileField(
        help_text="CSV, xlsx, xls or ods, or a zip of them, up to 1 GB. Nothing is saved until you have checked it.",
        widget=forms.FileInput({"data-most-bytes": _MOST_BYTES, "data-too-large": _TOO_LARGE}),
    )

    class Media:
        js = ["part4/upload.js"]

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > _MOST_BYTES:
            raise forms.ValidationError(_TOO_LARGE)
        return self.cleaned_data["file"]


class ReasonForm(forms.Form):
    reason = long_text("Reason for the exception")


def start(kind: str, user: User, options: dict[str, Any], file: "File[bytes] | None" = None) -> HttpResponse:
    job = runner.create(kind, user, options, file, preview=True)
    _run_if_quick(job)
    return redirect(job)


def start_unseen(request: HttpRequest, kind: str, user: User, options: dict[str, Any], size: int) -> HttpResponse:
    """For work that needs no preview. If it is small enough to do at once, a refusal is raised here."""
    job = runner.create(kind, user, options | {"size": size})
    if _run_if_quick(job) and job.status == Job.Status.REFUSED:
        runner.discard(job)
        raise Refusal(job.result["refusal"])
    return _lead_on(request, job) if job.status == Job.Status.DONE else redirect(job)


def _lead_on(request: HttpRequest, job: Job) -> HttpResponse:
    """Its owner is told of it once."""
    if not Job.objects.filter(pk=job.pk, version=0).update(version=1):
        return redirect(job.result["then"])
    for warning in job.result.get("warnings", []):
        messages.warning(request, warning)
    if "done" in job.result:
        saving.report(request, job.result["done"])
    return redirect(job.result["then"])


def job_page(request: HttpRequest, pk: UUID) -> HttpResponse:
    job, doing = _job_or_404(request, pk), request.POST.get("do")
    home = "/supplier/submissions/" if job.user.supplier_id else "/uploads/" if job.name else "/cases/"
    if "size" in job.options:
        home = "/letters/"
        # The progress bar's own look at the page must not use up what there is to tell.
        if job.status == Job.Status.DONE:
            return HttpResponse() if "progress" in request.GET else _lead_on(request, job)
    lines = job.lines.exclude(effect="")
    if file_format := request.GET.get("format"):
        return effect_pages.download(shown.cases_in(lines), file_format, bool(job.user.supplier_id))
    if doing == "discard":
        runner.discard(job)
        return redirect(job.options.get("back", home))
    form = _form(job, request.POST if doing else None)
    try:
        if doing and request.POST.get("shown", str(job.version)) != str(job.version) and job.status != Job.Status.DONE:
            raise Refusal("It has been worked out again since you opened the page. Check it, then try again.")
        if doing and (form is None or form.is_valid()):
            return _go_on(request, job, doing, form)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        form = _form(job, None)
    progress = progress_of(job)
    context = {
        "job": job,
        "result": job.result,
        "form": form,
        "home": home,
        "home_title": home.split("/")[-2].capitalize(),
        "progress": progress,
        "percent": round(progress.fraction * 100) if progress else 0,
        "problems": job.result.get("problems", [])[:SHOWN],
        "rows": list(map(as_row, job.result.get("differences", []))),
        "totals": job.result.get("totals"),
        **effect_pages.page_of(lines, request.GET.get("page")),
    }
    return render(request, "jobs/job.html", context)


def _form(job: Job, data: QueryDict | None) -> forms.Form | None:
    if job.kind == Job.Kind.READINGS:
        # A request that holds none of the form's fields leaves the choices as they are.
        form = CorrectionForm(job, data)
        return (
            form if data is None or data.get("do") == "correct" or "unit" in data else CorrectionForm(job, form.held())
        )
    is_exception = job.kind == Job.Kind.CHANGE and job.result.get("totals", {}).get("exceptions")
    return ReasonForm(data) if is_exception and not job.options["call"]["reason"] else None


def _go_on(request: HttpRequest, job: Job, doing: str, form: forms.Form | None) -> HttpResponse:
    options = form.options() if isinstance(form, CorrectionForm) else form.cleaned_data if form else {}
    is_misread = isinstance(form, CorrectionForm) and bool(set(form.changed_data) - {"once"})
    is_saving = doing in ("save", "save_good") and not is_misread
    runner.again(job, options | {"skip_bad_rows": doing == "save_good"}, for_real=is_saving)
    if is_misread and doing != "correct":
        messages.warning(request, "Nothing is saved yet. You changed how the file is read, so check it again.")
    if _run_if_quick(job) and job.kind == Job.Kind.CHANGE and job.status == Job.Status.DONE:
        if "awaits" in job.result:
            messages.info(request, "It has been sent for approval. Nothing changes until a supervisor approves it.")
            return redirect("exception", job.result["awaits"])
        saving.report(request, job.options["done"], details=[] if job.user.supplier_id else job.result["said"])
        return redirect(job.options["then"])
    return redirect(job)


def job_bad_rows(request: HttpRequest, pk: UUID, file_format: str) -> HttpResponse:
    job = _job_or_404(request, pk)
    if not (job.file and job.result.get("problems")) or job.kind not in (Job.Kind.REGISTER, Job.Kind.CONTACTS):
        raise Http404
    return downloads.table(*bad_rows(job), "bad-rows", file_format)


def _job_or_404(request: HttpRequest, pk: UUID) -> Job:
    user = request.user
    if not (isinstance(user, User) and (user.roles or user.reach)):
        raise Http404
    return get_object_or_404(Job, pk=pk, user=user)


def _run_if_quick(job: Job) -> bool:
    has_run = _is_quick(job) and runner.run(job)
    job.refresh_from_db()
    return has_run


def _is_quick(job: Job) -> bool:
    if job.kind == Job.Kind.CHANGE:
        return not job.options["is_large"]
    if job.file:
        return (
            job.kind not in (Job.Kind.TARIFFS, Job.Kind.EXTRACT)
            and job.file.size < _QUICK_BYTES
            and _unpacks_small(job)
        )
    return bool(job.options.get("size", len(job.options.get("mpans", ()))) <= _QUICK_CASES)


def _unpacks_small(job: Job) -> bool:
    """A workbook is a zip too. Anything packed inside a zip, or gzipped, can be of any size."""
    with job.file.open("rb") as file:
        if file.read(2) == b"\x1f\x8b":
            return False
        try:
            members = ZipFile(file).infolist()
        except BadZipFile:
            return True
    is_nested = any(member.filename.lower().endswith((".gz", ".zip", ".xlsx", ".ods")) for member in members)
    return not is_nested and sum(member.file_size for member in members) < 5 * _QUICK_BYTES
