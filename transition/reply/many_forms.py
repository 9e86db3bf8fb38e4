"""The form by which a customer answers for several sites at once."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django import forms

from transition.models import Case, Reply, ReplyLink
from transition.reply.forms import WhoAnswers, below_peak
from transition.web.forms import long_text, mic_field
from transition.workflow.settlements.replies_by_link import SiteAnswer

Kind = Reply.Kind
LATER = "later"


class Listed(NamedTuple):
    """A site on the page."""

    link: ReplyLink
    case: Case
    #: As the customer knows it.
    state: str
    reply_by: str
    #: The change in a year's cost that the letter gave, while its figure stands.
    yearly: str


class SiteForm(forms.Form):
    seen = forms.DecimalField(widget=forms.HiddenInput)
    kind = forms.ChoiceField(
        label="Your answer",
        choices=[
            (Kind.AGREES, "Agree"),
            (Kind.PROPOSES, "Propose another figure"),
            (Kind.OBJECTS, "Object"),
            (LATER, "Answer later"),
        ],
    )
    mic_kva = mic_field("Your figure, in kVA", required=False)

    def __init__(self, site: Listed, data: Any) -> None:
        prefix, self.site, self.warning = site.case.mpan, site, ""
        # A site that was not on the page when it was sent has not been answered.
        self.was_shown = data is None or f"{prefix}-seen" in data
        initial = {"seen": site.case.mic_kva, "kind": Kind.AGREES if self.was_shown else LATER}
        super().__init__(data if self.was_shown else None, prefix=prefix, initial=initial)
        for name in ("kind", "mic_kva"):
            self.fields[name].widget.attrs["aria-describedby"] = f"site-{prefix}"

    def clean(self) -> None:
        case, kind, mic_kva = self.site.case, self.cleaned_data.get("kind"), self.cleaned_data.get("mic_kva")
        if kind != LATER and self.cleaned_data.get("seen") != case.mic_kva:
            self.data[self.add_prefix("seen")] = str(case.mic_kva)  # type: ignore[index]
            self.add_error("kind", "Our figure has changed since you opened this page. Check it.")
        if kind == Kind.PROPOSES and mic_kva is None and "mic_kva" not in self.errors:
            self.add_error("mic_kva", "Enter the capacity that you want.")
        elif kind != Kind.PROPOSES and mic_kva not in (None, case.mic_kva):
            self.add_error("mic_kva", "You gave another figure. Clear it, or choose to propose it.")
        elif mic_kva and case.peak_kva and mic_kva < case.peak_kva and mic_kva != case.mic_kva:
            self.warning = below_peak(case.peak_kva)

    @property
    def choice(self) -> tuple[str, Decimal | None]:
        """Proposing our own figure is agreeing to it."""
        kind, mic_kva = (self.cleaned_data["kind"], self.cleaned_data["mic_kva"]) if self.is_bound else (LATER, None)
        if kind == Kind.PROPOSES and mic_kva == self.site.case.mic_kva:
            return Kind.AGREES, None
        return kind, mic_kva if kind == Kind.PROPOSES else None


class ManyForm(WhoAnswers):
    field_order = ["words"]

    words = long_text(
        "Anything that we should know",
        required=False,
        help_text="If you object for a site, or propose another figure, please say why.",
    )

    def __init__(self, sites: Sequence[Listed], data: Any) -> None:
        super().__init__(data)
        self.sites = [SiteForm(site, data) for site in sites]

    def clean(self) -> None:
        if faulty := [each.site.case.point.full_address or each.site.case.mpan for each in self.sites if each.errors]:
            raise forms.ValidationError([f"Check your answer for {site}." for site in faulty])
        if self.choosing(Kind.AGREES) or self.choosing(Kind.PROPOSES):
            self.require_signing()
        if len(self.choosing(LATER)) == len(self.sites):
            raise forms.ValidationError("You have not answered for any site that is waiting for a reply.")

    def choosing(self, kind: str) -> list[SiteForm]:
        return [each for each in self.sites if each.choice[0] == kind]

    def answers(self) -> list[SiteAnswer]:
        words = self.cleaned_data["words"]
        return [
            SiteAnswer(each.site.link, self.signed(*each.choice, words), each.site.case.mic_kva)
            for each in self.sites
            if each.choice[0] != LATER
        ]
