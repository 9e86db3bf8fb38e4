"""The drop folder. Each finished file is taken once, then moved to `done`, or to `refused` beside its reasons.

A file's delivery is saved with what it changed, and the file is moved afterwards. If the process dies in between, the
next sweep finds the delivery and only moves the file.
"""

import hashlib
import logging
import os
import re
import time
from collections import Counter
from contextlib import suppress
from itertools import count
from pathlib import Path

from django.conf import settings
from django.db import IntegrityError, InterfaceError, OperationalError
from filelock import FileLock, Timeout

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.files.source import Source
from customers.imports import Import
from customers.models import Distributor
from transition.models import Delivery
from transition.workflow.feeds import deliveries

log = logging.getLogger(__name__)

DONE, REFUSED = "done", "refused"
_UNFINISHED = re.compile(r"(?i)^[.~]|\.(part|partial|filepart|tmp|temp|crdownload)$")


class _StillWriting(Exception):
    pass


def take_files(actor: Actor) -> Counter[str]:
    done: Counter[str] = Counter()
    if settings.INBOX is None:
        return done
    # The lock only spares a second worker the reading. The delivery's key is what stops a file counting twice.
    with suppress(Timeout), FileLock(settings.DATA_DIR / "inbox.lock", timeout=0):
        try:
            _put_back(settings.INBOX)
            for path in _waiting(settings.INBOX):
                if delivery := _take(path, actor):
                    done["files refused" if delivery.refused else "files taken"] += 1
        except OSError as error:
            _report_folder(error, actor)
    return done


def _waiting(folder: Path) -> list[Path]:
    """Oldest first."""
    found = []
    for entry in os.scandir(folder):
        with suppress(FileNotFoundError):
            if entry.is_file(follow_symlinks=False) and not _UNFINISHED.search(entry.name):
                found.append((entry.stat().st_mtime_ns, entry.name))
    return [folder / name for _, name in sorted(found)]


def _take(path: Path, actor: Actor) -> Delivery | None:
    try:
        key, is_quiet = _key(path), abs(time.time() - path.stat().st_mtime) >= settings.INBOX_SECONDS
        if not (is_quiet or _is_a_closed_array(path)):
            return None
        delivery = Delivery.objects.filter(key=key).first() or _import(path, key, actor, is_quiet)
    except (FileNotFoundError, _StillWriting):
        return None
    with suppress(FileNotFoundError):
        _move(path, delivery)
    return delivery


def _import(path: Path, key: str, actor: Actor, is_quiet: bool) -> Delivery:
    # The readers are slow to load, and most sweeps find no file.
    from transition.workflow.feeds import file_kinds

    name = os.fsencode(path.name).decode(errors="replace")

    def record(job: Import) -> None:
        if _key(path) != key:
            raise _StillWriting
        deliveries.record(Delivery.Way.INBOX, name, job, key)

    try:
        file_kinds.take(Source.at(path, name), Import(actor.job("The drop folder"), before_saving=record))
        return Delivery.objects.get(key=key)
    except (OperationalError, InterfaceError, _StillWriting):
        raise
    except Refusal as refusal:
        reasons = str(refusal).replace(", or use --skip-bad-rows to take the rest", "").splitlines()
    except Exception as error:
        if isinstance(error, IntegrityError) and (theirs := Delivery.objects.filter(key=key).first()):
            return theirs
        log.exception("%s could not be taken.", name)
        reasons = ["Part4 met an error, which is in its log. Nothing was changed, and it is safe to try again."]
    if not is_quiet or _key(path) != key:
        raise _StillWriting
    about = {"way": Delivery.Way.INBOX, "name": name[-255:], "at": actor.now, "distributors": _named_in(path)}
    return Delivery.objects.get_or_create({**about, "refused": 1, "reasons": reasons}, key=key)[0]


def _move(path: Path, delivery: Delivery) -> None:
    """Its key is given up once it has gone, so that the same file can be dropped again."""
    folder = path.parent / (REFUSED if delivery.refused else DONE)
    folder.mkdir(exist_ok=True)
    target = _free_name(folder, delivery.name)
    if delivery.refused:
        _reasons_file(target).write_text("\n".join(delivery.reasons) + "\n", "utf-8")
        Delivery.objects.filter(pk=delivery.pk).update(kept_as=target.name)
    path.rename(target)
    Delivery.objects.filter(pk=delivery.pk).update(key=None)


def _put_back(folder: Path) -> None:
    for delivery in Delivery.objects.filter(try_again=True):
        kept = folder / REFUSED / delivery.kept_as
        try:
            kept.rename(_free_name(folder, delivery.name))
            _reasons_file(kept).unlink(missing_ok=True)
            delivery.dealt_with = True
        except FileNotFoundError:
            delivery.reasons.append("It cannot be tried again, as it has been moved.")
        delivery.try_again, delivery.key, delivery.kept_as = False, None, ""
        delivery.save()


def _report_folder(error: OSError, actor: Actor) -> None:
    """Once a day, for as long as it lasts."""
    reason = f"The folder that PART4_INBOX names cannot be used ({error.strerror})."
    about = {"way": Delivery.Way.INBOX, "name": "The folder", "at": actor.now, "refused": 1, "reasons": [reason]}
    if Delivery.objects.get_or_create(about, key=f"folder {actor.today}")[1]:
        log.error(reason)


def _key(path: Path) -> str:
    status = path.stat()
    return hashlib.sha256(os.fsencode(f"{path.name} {status.st_size} {status.st_mtime_ns}")).hexdigest()


def _is_a_closed_array(path: Path) -> bool:
    """Such a file is finished if it can be read, so it need not wait."""
    with suppress(PermissionError), path.open("rb") as file:
        start = file.read(64).lstrip()
        file.seek(max(path.stat().st_size - 64, 0))
        return start.startswith(b"[") and file.read().rstrip().endswith(b"]")
    return False


def _named_in(path: Path) -> list[str]:
    """The distributors whose MPANs are near its start, so that its reasons are kept from the others."""
    with suppress(OSError), path.open("rb") as file:
        prefixes = {found.decode() for found in re.findall(rb"(?<!\d)(\d\d)\d{11}(?!\d)", file.read(2**20))}
        return sorted(Distributor.objects.filter(pk__in=prefixes).values_list("pk", flat=True))
    return []


def _free_name(folder: Path, name: str) -> Path:
    stem, suffix = Path(name).stem.encode()[:200].decode(errors="ignore"), Path(name).suffix[:10]
    names = (f"{stem}{f' ({n})' if n > 1 else ''}{suffix}" for n in count(1))
    return next(folder / each for each in names if not (folder / each).exists())


def _reasons_file(kept: Path) -> Path:
    return kept.with_name(f"{kept.name}.reasons.txt")
