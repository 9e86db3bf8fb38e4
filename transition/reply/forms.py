from decimal import Decimal
from typing import Any

from django import forms

from transition.models import Case, Reply
from transition.rules.states import State
from transition.web.forms import long_text, mic_field
from transition.workflow.settlements.agreeing import OPEN_TO_REPLY, Answer

Kind = Reply.Kind


class CodeForm(forms.Form):
    code = forms.CharField(label="The code in your letter", max_length=60, help_text="It is 20 letters and numbers.")


class AnswerForm(forms.Form):
    seen = forms.DecimalField(widget=forms.HiddenInput, required=False)
    kind = forms.ChoiceField(label="Your reply", widget=forms.RadioSelect, error_messages={"required": "Choose one."})
    mic_kva = mic_field(
        "The capacity that you want, in kVA", required=False, help_text="Only if you are proposing another figure."
    )
    understood = forms.BooleanField(label="I understand, and still want this figure", required=False)
    words = long_text("Anything that we should know", required=False, help_text="If you object, please say why.")
    name = forms.CharField(
        label="Your name", max_length=200, required=False, widget=forms.TextInput({"autocomplete": "name"})
    )

    def __init__(self, case: Case, data: Any, state: str = "") -> None:
        super().__init__(data, initial={"seen": case.mic_kva})
        self.case, state = case, state or case.state
        may_reply = state in OPEN_TO_REPLY
        offered = {
            (Kind.AGREES, f"I agree to {(case.mic_kva or Decimal(0)).normalize():f} kVA"): may_reply
            and (self.is_bound or state != State.MIC_SETTLED),
            (Kind.PROPOSES, "I want to propose another figure"): may_reply,
            (Kind.OBJECTS, "I object"): may_reply,
            (Kind.MOVED_OUT, "I have moved out of this site"): True,
        }
        self.fields["kind"].choices = [choice for choice, is_open in offered.items() if is_open]  # type: ignore[attr-defined]
        self.fields["understood"].widget = forms.HiddenInput()
        if not may_reply:
            del self.fields["mic_kva"]
            self.fields["words"].help_text = ""

    def clean(self) -> None:
        kind, mic_kva, peak = self.cleaned_data.get("kind"), self.cleaned_data.get("mic_kva"), self.case.peak_kva
        if kind == Kind.AGREES and mic_kva not in (None, self.case.mic_kva):
            self.add_error("mic_kva", "You chose to agree, but gave another figure. Clear it, or choose to propose it.")
        if kind != Kind.PROPOSES or "mic_kva" in self.errors:
            return
        if mic_kva is None:
            self.add_error("mic_kva", "Enter the capacity that you want.")
        elif peak and mic_kva < peak and not self.cleaned_data["understood"]:
            self.fields["understood"].widget = forms.CheckboxInput()
            warning = (
                f"That is below your site's highest demand of {peak} kVA. "
                "There is an extra charge in any month when you go over your capacity."
            )
            self.add_error("understood", warning)

    def answer(self) -> Answer:
        values = self.cleaned_data
        theirs = values.get("mic_kva") if values["kind"] == Kind.PROPOSES else None
        return Answer(Kind(values["kind"]), Reply.Via.LINK, theirs, values["name"], values["words"])
