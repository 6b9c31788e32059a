"""Working on a filing: attaching evidence, making its package, and recording that it was filed."""

import io
import json
import re
import unicodedata
import zipfile
from datetime import date

from django.db import transaction
from django.utils import translation

from core.models import User
from core.storage import file_store
from core.values.messages import Message, Refused
from core.values.wording import say
from reports.board import FilingStatus
from reports.framework import Edition
from reports.models import Attachment, Filing, Package, Regulator

LARGEST_ATTACHMENT = 50 * 2**20
MANIFEST = "manifiesto.json"


def safe_name(name: str) -> str:
    """A name that any file system and any unzip program takes as one file."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9._-]+", "_", plain).strip("._")[-120:] or "archivo"


def _filing(standing: FilingStatus) -> Filing:
    report = standing.report.name
    subject = standing.obligation.subject
    return Filing.objects.get_or_create(utility=standing.utility, report=report, subject=subject)[0]


def attach(*, standing: FilingStatus, slot: str, name: str, content: bytes, author: User | None) -> Attachment:
    if slot not in standing.report.slots:
        raise Refused(
            Message("«%(text)s» is not one of: %(values)s.", text=slot, values=", ".join(standing.report.slots))
        )
    return _keep(name, content, author, filing=_filing(standing), slot=slot)


def attach_receipt(*, package: Package, name: str, content: bytes, author: User | None) -> Attachment:
    return _keep(name, content, author, filing=package.filing, slot="receipt", package=package)


def _keep(name: str, content: bytes, author: User | None, **place: object) -> Attachment:
    if not content or len(content) > LARGEST_ATTACHMENT:
        raise Refused(
            Message("%(file)s is empty or larger than %(size)s MB.", file=name, size=LARGEST_ATTACHMENT >> 20)
        )
    same = {**place, "sha256": file_store.keep(content), "is_withdrawn": False}
    return Attachment.objects.filter(**same).first() or Attachment.objects.create(
        **same, file_name=name[-255:], author=author
    )


def withdraw(attachment: Attachment) -> None:
    attachment.is_withdrawn = True
    attachment.save(update_fields=["is_withdrawn"])


def make_package(*, standing: FilingStatus, author: User | None) -> Package:
    """A new package, unless the filed one, or one made today, already says everything."""
    if (current := standing.current) and (current.filed_date or current.made_date == standing.today):
        return current
    utility = standing.utility
    obligation = standing.obligation
    edition = Edition(
        utility=utility,
        obligation=obligation,
        today=standing.today,
        regulator=_regulator(utility.regime, standing.today),
        attachments=standing.attachments,
        missing=standing.missing,
        supplements=standing.filed,
        new_documents=standing.new_documents,
    )
    with translation.override("es"):
        files = standing.report.files(edition)
        files[MANIFEST] = _manifest(standing, files)
    marks = ["alcance" if standing.filed else "", "INCOMPLETO" if standing.missing else ""]
    name = "-".join(filter(None, [standing.report.name, utility.code, obligation.subject, str(standing.today), *marks]))
    return Package.objects.create(
        filing=_filing(standing),
        file_name=f"{safe_name(name)}.zip",
        sha256=file_store.keep(zipped(files, standing.today)),
        made_date=standing.today,
        due_date=obligation.due_date,
        contents=standing.contents,
        missing=[message.to_json() for message in standing.missing],
        author=author,
    )


@transaction.atomic
def mark_filed(*, package: Package, filed_date: date, receipt: str, user: User | None, today: date) -> Package:
    package = Package.objects.select_for_update().get(pk=package.pk)
    if package.filing.packages.filter(pk__gte=package.pk, filed_date__isnull=False).exists():
        raise Refused(Message("This package, or a later one, is already marked as filed."))
    if not package.made_date <= filed_date <= today:
        raise Refused(
            Message(
                "The filing date must be from %(first)s, when the package was made, to today.", first=package.made_date
            )
        )
    package.filed_date = filed_date
    package.receipt = receipt
    package.filed_by = user
    package.save()
    return package


def _regulator(regime: str, today: date) -> str:
    if found := Regulator.objects.filter(regime=regime, valid_from__lte=today).order_by("-valid_from").first():
        return found.name
    raise Refused(Message("No regulator is on record for %(day)s. Add one under Regulators.", day=today))


def _manifest(standing: FilingStatus, files: dict[str, bytes]) -> bytes:
    manifest = {
        "reporte": standing.report.name,
        "empresa": standing.utility.name,
        "asunto": standing.obligation.subject,
        "fecha": standing.today,
        "fecha_limite": standing.obligation.due_date,
        "completo": not standing.missing,
        "faltantes": [say(message) for message in standing.missing],
        "alcance_a": standing.filed.sha256 if standing.filed else None,
        "archivos": [
            {"ruta": path, "bytes": len(data), "sha256": file_store.digest(data)} for path, data in files.items()
        ],
    }
    return json.dumps(manifest, ensure_ascii=False, indent=2, default=str).encode()


def zipped(files: dict[str, bytes], today: date) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path, (today.year, today.month, today.day, 0, 0, 0))
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return out.getvalue()
