"""What every import shares: it is all or nothing, it can be rehearsed, and it leaves a record."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Protocol

from django.db import transaction

from customers.actors import Actor
from customers.files.problems import Findings, NothingLeft
from customers.models import Upload


class Received(Protocol):
    """A file, or the body of a request."""

    @property
    def name(self) -> str: ...
    @property
    def size(self) -> int: ...
    @property
    def sha256(self) -> str: ...


@dataclass
class Import:
    actor: Actor
    dry_run: bool = False
    skip_bad_rows: bool = False
    findings: Findings = field(default_factory=Findings)
    #: How many of each thing, under a phrase such as "points added".
    counts: Counter[str] = field(default_factory=Counter)
    #: The distributors whose data it holds. Their staff see it in the upload history.
    distributors: set[str] = field(default_factory=set)
    #: Whether it is a page's rehearsal, which lists the bad rows even if there are no others.
    is_preview: bool = False

    #: Called last in its transaction, so that what this saves is saved with it, or not at all.
    before_saving: Callable[["Import"], object] = field(default=lambda _: None, kw_only=True)
    #: The MPANs to pass over, as what it would do to them is no longer what its owner was shown.
    left_out: Collection[str] = field(default=(), kw_only=True)

    def stop_if_bad(self) -> None:
        if not self.skip_bad_rows:
            self.findings.refuse_if_bad()

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        with transaction.atomic():
            yield
            self.stop_if_bad()
            taken = any(n for name, n in self.counts.items() if "passed over" not in name)
            if self.findings.problems and not (taken or self.is_preview):
                raise NothingLeft(self.findings)
            self.counts["bad rows skipped"] = self.findings.bad_rows
            self.before_saving(self)
            transaction.set_rollback(self.dry_run)

    @contextmanager
    def recording(self, kind: Upload.Kind, source: Received) -> Iterator[Upload]:
        """The file's place in the upload history. A repeat that changes nothing takes none."""
        actor, before = self.actor, self.counts.copy()
        is_repeat = Upload.objects.filter(kind=kind, sha256=source.sha256).exists()
        upload = Upload.objects.create(
            kind=kind,
            name=source.name[-255:],
            size=source.size,
            sha256=source.sha256,
            at=actor.now,
            by=actor.label,
            user=actor.user,
        )
        yield upload
        upload.counts, upload.distributors = dict(self.counts - before), sorted(self.distributors)
        if is_repeat and not any(name.endswith(("added", "changed")) for name in upload.counts):
            upload.delete()
        else:
            upload.save(update_fields=["counts", "distributors"])

    @property
    def summary(self) -> str:
        said = [f"{name}: {n:,}" for name, n in self.counts.items() if n] or ["nothing to do"]
        text = "; ".join(said)
        return f"{'Dry run, so nothing was saved. ' if self.dry_run else ''}{text[0].upper()}{text[1:]}."
