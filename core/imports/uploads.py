"""Files sent through the browser or the API: kept until they are loaded, and worked on by a task if they are large."""

import json
import logging
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from typing import IO, Any

from celery import shared_task
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone, translation

from core.files import archives, limits
from core.files.faults import CONFIRM, Fault
from core.files.instructions import Instructions
from core.imports.bundles import Result, errors_workbook, load_bundle
from core.imports.importer import Importer
from core.imports.kinds import IMPORT_KINDS, Progress
from core.imports.rejection import Faulty
from core.jobs.queues import enqueue
from core.models import Batch, Upload
from core.storage import file_store
from core.storage.database import progress_apart
from core.values.messages import Message, Refused

logger = logging.getLogger(__name__)

# Unpacked, and all files together. A smaller upload is read while its sender waits.
LARGE = limits.MB // 2
KEPT_FOR = timedelta(days=7)
STALLED_AFTER = timedelta(minutes=10)
MOST_FAULTS_LISTED = 100
ERRORS = "errors.xlsx"


def errors_of(upload: Upload) -> IO[bytes] | None:
    """All of them, as a spreadsheet."""
    return default_storage.open(name) if default_storage.exists(name := _name(upload, ERRORS)) else None


def _name(upload: Upload, part: int | str) -> str:
    """`part` is a file's place among them, or `ERRORS`."""
    return f"uploads/{upload.pk}-{part}"


def _remove(upload: Upload, *more: str) -> None:
    for part in (*map(str, range(len(upload.files))), *more):
        default_storage.delete(_name(upload, part))


def receive(upload: Upload, files: Sequence[UploadedFile], *, stage: str) -> Upload:
    """Saves it with its files, and starts on it."""
    for each in files:
        try:
            limits.check_size(each.size or 0)
        except Refused as refusal:
            raise Faulty(each.name or "", [Fault(refusal.messages[0])]) from None
    discard_old(now=timezone.now())
    upload.files = [each.name for each in files]
    upload.language = translation.get_language() or "es"
    upload.save()
    _remove(upload, ERRORS)
    try:
        stored = [file_store.save(_name(upload, place), each) for place, each in enumerate(files)]
    except file_store.StoreFailed:
        upload.delete()
        raise
    upload.is_large = sum(each.size or 0 for each in files) > LARGE or sum(map(_size, stored)) > LARGE
    return start(upload, stage)


def _size(name: str) -> int:
    try:
        with file_store.on_disk(name) as path:
            return archives.unpacked_size(path)
    except Refused:
        return 0


def start(upload: Upload, stage: str) -> Upload:
    upload.stage = stage
    upload.turn = upload.turn + 1
    upload.progress = {}
    upload.active_at = timezone.now()
    upload.save()
    if upload.is_large:
        enqueue(work, upload.pk, upload.turn)
    else:
        work(upload.pk, upload.turn)
    upload.refresh_from_db()
    return upload


def take_up() -> None:
    """Also a small one, whose sender was waiting for it. Nobody is now, so it is left to a task."""
    for upload in Upload.objects.filter(stage__in=Upload.RUNNING).order_by("pk"):
        upload.is_large = True
        start(upload, upload.stage)


def is_stalled(upload: Upload, *, now: datetime) -> bool:
    return upload.is_running and now - upload.active_at > STALLED_AFTER


@shared_task(name="core.tasks.work_on_upload")
def work(pk: int, turn: int) -> None:
    """Safe to repeat: a file that went in before a crash is found to be loaded already."""
    current = Upload.objects.filter(pk=pk, turn=turn, stage__in=Upload.RUNNING)
    if (upload := current.first()) is None:
        return
    is_loading = upload.stage == Upload.Stage.LOADING
    with _progress_of(upload) as on_progress:
        results = [each for place in range(len(upload.files)) for each in _attempt(upload, place, on_progress)]
    default_storage.delete(_name(upload, ERRORS))
    if any(each.refusal for each in results) and current.exists():
        with translation.override(upload.language), suppress(file_store.StoreFailed):
            file_store.save(_name(upload, ERRORS), ContentFile(errors_workbook(results)))
    stage = Upload.Stage.LOADED if is_loading else Upload.Stage.CHECKED
    if current.update(stage=stage, results=list(map(_stored, results))) and is_loading:
        _remove(upload)


def _attempt(upload: Upload, place: int, on_progress: Progress | None) -> list[Result]:
    kind = IMPORT_KINDS[upload.kind]
    name = upload.files[place]
    try:
        importer = Importer(
            kind=kind,
            channel=Batch.Channel(upload.channel),
            utility=upload.utility,
            author=upload.author,
            options=kind.read_options(upload.options),
            instructions=Instructions(**upload.instructions),
            recalls=upload.channel == Batch.Channel.BROWSER,
            dry_run=upload.stage != Upload.Stage.LOADING,
            on_progress=on_progress,
            is_confirmed=upload.is_confirmed,
        )
        with file_store.on_disk(_name(upload, place)) as path:
            return load_bundle(importer, name, path)
    except file_store.StoreFailed:
        return [Result(name, refusal=Faulty(name, [Fault(file_store.NO_ROOM)]))]
    except Exception as error:
        logger.exception("Upload %s failed", upload.pk)
        cause = Message("it could not be read (%(error)s). Nothing of it was stored.", error=type(error).__name__)
        return [Result(name, refusal=Faulty(name, [Fault(cause)]))]


def _stored(result: Result) -> dict[str, Any]:
    stored: dict[str, Any] = {name: getattr(result, name) for name in ("name", "repeated", "facts", "mapping")}
    if batch := result.batch:
        names = ("id", "status", "added", "changed", "unchanged", "warnings", "changes")
        stored["batch"] = {name: getattr(batch, name) for name in names}
        if result.repeated:
            stored["batch"]["warnings"] = [note.to_json() for note in IMPORT_KINDS[batch.kind].since_loaded(batch)]
    if refusal := result.refusal:
        stored["error_count"] = len(refusal.faults)
        stored["errors"] = [
            {"row": fault.row, "column": refusal.heading(fault), "cause": fault.cause.to_json(), "asks": fault.asks}
            for fault in refusal.faults[:MOST_FAULTS_LISTED]
        ]
    return stored


@contextmanager
def _progress_of(upload: Upload) -> Iterator[Progress | None]:
    if not upload.is_large:
        yield None
        return
    with progress_apart(Upload, upload.pk) as store:
        last = 0.0

        def tell(text: Message, done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last > 0.3 or not done:
                last = time.monotonic()
                store(progress=json.dumps({"text": text.to_json(), "done": done, "total": total}))

        yield tell


def discard(upload: Upload) -> None:
    _remove(upload, ERRORS)
    upload.delete()


def discard_old(*, now: datetime) -> None:
    for upload in Upload.objects.filter(active_at__lt=now - KEPT_FOR):
        discard(upload)


def has_errors(results: Sequence[Mapping[str, Any]]) -> bool:
    return any("errors" in each for each in results)


def asks_to_confirm(results: Sequence[Mapping[str, Any]]) -> bool:
    return any(error["asks"] == CONFIRM for each in results for error in each.get("errors", ()))
