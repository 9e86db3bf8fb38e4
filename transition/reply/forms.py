from decimal import Decimal
from typing import Any

from django import forms

from transition.models import Case, Reply
from transition.rules.states import State
from transition.web.forms import long_text, mic_field
from transition.workflow.settlements.agreeing import OPEN_TO_REPLY, Answer

Kind = Reply.Kind
_SIGNING = ("name", "position", "on_behalf_of")


class CodeForm(forms.Form):
    code = forms.CharField(label="The code in your letter", max_length=60, help_text="It is 20 letters and numbers.")


class WhoAnswers(forms.Form):
    name = forms.CharField(
        label="Your name", max_length=200, required=False, widget=forms.TextInput({"autocomplete": "name"})
    )
    position = forms.CharField(
        label="Your position",
        max_length=200,
        required=False,
        widget=forms.TextInput({"autocomplete": "organization-title"}),
    )
    on_behalf_of = forms.CharField(label="The business or person that you answer for", max_length=200, required=False)

    def require_signing(self) -> None:
        """A figure that they propose is an agreement too, once it is accepted."""
        for name in _SIGNING:
            if not (self.cleaned_data.get(name) or name in self.errors):
                self.add_error(name, "We need this to record an agreement.")

    def signed(self, kind: str, mic_kva: Decimal | None, words: str) -> Answer:
        return Answer(Kind(kind), Reply.Via.LINK, mic_kva, words=words, **{n: self.cleaned_data[n] for n in _SIGNING})


def below_peak(peak: Decimal) -> str:
    return (
        f"That is below your site's highest demand of {peak} kVA. "
        "There is an extra charge in any month when you go over your capacity."
    )


class AnswerForm(WhoAnswers):
    field_order = ["seen", "kind", "leaving", "mic_kva", "understood", "words"]

    seen = forms.DecimalField(widget=forms.HiddenInput, required=False)
    kind = forms.ChoiceField(label="Your reply", widget=forms.RadioSelect, error_messages={"required": "Choose one."})
    leaving = forms.BooleanField(label="Yes, I have moved out", required=False, widget=forms.HiddenInput)
    mic_kva = mic_field(
        "The capacity that you want, in kVA", required=False, help_text="Only if you are proposing another figure."
    )
    understood = forms.BooleanField(
        label="I understand, and still want this figure", required=False, widget=forms.HiddenInput
    )
    words = long_text("Anything that we should know", required=False, help_text="If you object, please say why.")

    def __init__(self, case: Case, data: Any, state: str = "") -> None:
        super().__init__(data, initial={"seen": case.mic_kva})
        self.case, state = case, state or case.state
        may_reply = state in OPEN_TO_REPLY
        offered = {
            (Kind.AGREES, f"I agree to {(case.mic_kva or Decimal(0)).normalize():f} kVA"): may_reply
            and (self.is_bound or state != State.MIC_SETTLED),
            (Kind.PROPOSES, "I want to propose another figure"): may_reply,
            (Kind.OBJECTS, "I object"): may_reply,
            (Kind.COMMENTS, "I have a question or a comment"): True,
            (Kind.MOVED_OUT, "I have moved out of this site"): True,
        }
        self.fields["kind"].choices = [choice for choice, is_open in offered.items() if is_open]  # type: ignore[attr-defined]
        if not may_reply:
            del self.fields["mic_kva"]
            self.fields["words"].help_text = ""

    def clean(self) -> None:
        kind, mic_kva, peak = self.cleaned_data.get("kind"), self.cleaned_data.get("mic_kva"), self.case.peak_kva
        if kind not in (None, Kind.PROPOSES) and mic_kva not in (None, self.case.mic_kva):
            chose = "chose to agree" if kind == Kind.AGREES else "did not choose to propose a figure"
            self.add_error("mic_kva", f"You {chose}, but gave another figure. Clear it, or choose to propose it.")
        # A request made as to the page of release 0.3.0 has no position, and is taken as it is.
        if kind in (Kind.AGREES, Kind.PROPOSES) and "position" in self.data:
            self.require_signing()
        if kind == Kind.COMMENTS and not (self.cleaned_data.get("words") or "words" in self.errors):
            self.add_error("words", "Write your question or comment.")
        elif kind == Kind.MOVED_OUT:
            self._ask("leaving", "We will remove your details, and this link will stop working. Tick to confirm.")
        elif kind == Kind.PROPOSES and mic_kva is None and "mic_kva" not in self.errors:
            self.add_error("mic_kva", "Enter the capacity that you want.")
        elif kind == Kind.PROPOSES and peak and mic_kva and self.case.mic_kva != mic_kva < peak:
            self._ask("understood", below_peak(peak))

    def _ask(self, name: str, warning: str) -> None:
        if not self.cleaned_data[name]:
            self.fields[name].widget = forms.CheckboxInput()
            self.add_error(name, warning)

    def answer(self) -> Answer:
        values = self.cleaned_data
        theirs = values.get("mic_kva") if values["kind"] == Kind.PROPOSES else None
        return self.signed(values["kind"], theirs, values["words"])
