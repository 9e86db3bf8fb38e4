"""Rendering proposals: in this tree, in release 0.3.0, and in Typst alone on the same letters."""

from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.caseload import TODAY, fill
from benchmarks.copies import TREE, Copy, Cost, Installed, released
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
{renderer}
with override_settings(EMAIL_HOST="mail.example.com"):
    proposals = Message.objects.filter(kind="proposal").order_by("key").values_list("pk", flat=True)[:{count}]
    assert len(proposals) == {count}
    for pk in proposals:
        Message.objects.filter(pk=pk).update(channel="email", to_email="site@example.com")
        assert "a year" in render(Message.objects.get(pk=pk), timezone.localdate()).text
"""
#: As each copy's sending does it.
_OLD = "from transition.letters.sending.emailing import render"
_NEW = """
from transition.letters.desk import Desk
from transition.letters.sending.rendering import render_together
render = lambda message, today, desk=Desk(), together=render_together: together([message], today, desk)[0]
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
Message.objects.exclude(renditions__isnull=False).update(held=True)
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


def main() -> None:
    count, old = size(5000), released()
    before, now = (_costs(copy, count) for copy in (old, TREE))
    what = f"{count:,} proposals"
    report(f"{what}, processor time in {old.name}", before["render"].cpu_seconds, "s")
    report(f"{what}, processor time", now["render"].cpu_seconds, "s")
    report(f"{what}, processor time in Typst alone", now["typst"].cpu_seconds, "s")
    report(f"{what}, times as fast as {old.name}", before["render"][1] / now["render"][1], "times", least=3)
    report(f"{what}, peak memory", now["render"].peak_bytes / 1e6, "MB", 500)
    for work in ("making a print batch", "downloading one part", "marking it as posted"):
        report(f"{what}, {work}", now[work].seconds, "s")
        report(f"{what}, {work}, peak memory", now[work].peak_bytes / 1e6, "MB", 500)


def _costs(copy: Copy, count: int) -> dict[str, Cost]:
    with copy.set_up("SQLite") as part4, TemporaryDirectory(prefix="part4-bench-") as folder:
        # Three in five of the points are over 69 kVA.
        fill(part4, Path(folder), count * 7 // 4 + 20, TODAY - timedelta(370), 369)
        part4.shell(_SET_UP)
        part4.says("sweep")
        part4.says("confirm", "--clean")
        work = {"render": _PROPOSALS.format(count=count, renderer=_NEW if copy is TREE else _OLD)}
        if copy is TREE:
            work |= {"typst": _TYPST_ALONE, "making a print batch": _PRINT, "downloading one part": _DOWNLOAD}
            work["marking it as posted"] = _POST
        return {name: _cost(part4, code) for name, code in work.items()}


def _cost(part4: Installed, code: str) -> Cost:
    return part4.cost("shell", "--no-imports", "-c", code)
