"""Rendering proposals, beside Typst alone on the same letters, and printing a tenth of them as one batch."""

from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.caseload import TODAY, fill
from benchmarks.copies import TREE, Cost, Installed
from benchmarks.support import report, size

_SET_UP = """
from django.utils import timezone
from transition.demo.rates import load_invented_rates
load_invented_rates(timezone.localdate())
"""
_PROPOSALS = """
from django.test import override_settings
from django.utils import timezone
from notifications.models import Message
from transition.letters.lookups import Lookups
from transition.letters.sending.rendering import render_together
lookups, today = Lookups(), timezone.localdate()
with override_settings(EMAIL_HOST="mail.example.com"):
    proposals = Message.objects.filter(kind="proposal").order_by("key").values_list("pk", flat=True)[:{count}]
    assert len(proposals) == {count}
    for pk in proposals:
        Message.objects.filter(pk=pk).update(channel="email", to_email="site@example.com")
        assert "Total: £" in render_together([Message.objects.get(pk=pk)], today, lookups)[0].text
"""
_TYPST_ALONE = """
from notifications import pdf
from notifications.models import Rendition
for document in Rendition.objects.values_list("document", flat=True).iterator(100):
    pdf.letters([document])
"""
_PRINT = """
from customers.actors import COMMAND_LINE
from notifications.models import Message
from transition.letters.sending import print_runs
Message.objects.exclude(pk__in=Message.objects.filter(kind="proposal").order_by("key")[:{count}]).update(held=True)
Message.objects.update(to_address="1 Example Road, Exampleton, ZZ1 1ZZ")
print_runs.start("22", COMMAND_LINE)
"""
_RUN = """
from notifications.models import PrintRun
from transition.letters.sending import print_runs
run = PrintRun.objects.get()
"""
_DOWNLOAD = f"{_RUN}print_runs.part_as_pdf(print_runs.parts(run)[1])"
_POST = (
    f"{_RUN}from customers.actors import COMMAND_LINE\nprint_runs.mark_posted(run, COMMAND_LINE, COMMAND_LINE.today)"
)
_PRINTING = {"making a print batch": _PRINT, "downloading one part": _DOWNLOAD, "marking it as posted": _POST}


def main() -> None:
    count = size(5000)
    what = f"{count:,} proposals"
    with TREE.set_up("SQLite") as part4, TemporaryDirectory(prefix="part4-bench-") as folder:
        # Three in five of the points are over 69 kVA.
        fill(part4, Path(folder), count * 7 // 4 + 20, TODAY - timedelta(370), 369)
        part4.shell(_SET_UP)
        part4.says("sweep")
        part4.says("confirm", "--clean")
        whole, floor = _cost(part4, _PROPOSALS.format(count=count)), _cost(part4, _TYPST_ALONE)
        report(f"{what}, processor time", whole.cpu_seconds, "s")
        report(f"{what}, processor time in Typst alone", floor.cpu_seconds, "s")
        report(f"{what}, against Typst alone", whole.cpu_seconds / floor.cpu_seconds, "times")
        report(f"{what}, peak memory", whole.peak_bytes / 1e6, "MB", 500)
        what = f"{count // 10:,} proposals"
        for work, code in _PRINTING.items():
            cost = _cost(part4, code.format(count=count // 10))
            report(f"{what}, {work}", cost.seconds, "s")
            report(f"{what}, {work}, peak memory", cost.peak_bytes / 1e6, "MB", 500)


def _cost(part4: Installed, code: str) -> Cost:
    return part4.cost("shell", "--no-imports", "-c", code)
