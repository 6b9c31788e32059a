"""The demo supplier's last five months, played through the product's own operations."""

from datetime import date
from pathlib import Path

from regime_kit.app import (
    IMPORT_KINDS,
    REPORTS,
    Batch,
    Document,
    FilingStatus,
    Importer,
    Run,
    Stage,
    User,
    Utility,
    books,
    file_store,
    filing,
    filing_status_of,
    latest_revision,
    pdf_of,
    render_pdf,
    stamping,
    write_file,
)
from regime_kit.rules import DAY, Period, add_months
from regimes.mexico.cfdi import demo
from regimes.mx_sur.demo import data


def tell(*, today: date, samples: Path) -> str:
    if not Utility.objects.filter(code=data.UTILITY).exists():
        _play(today, Stage(data.UTILITY, samples / "inputs" / "mx_sur"))
    utility = Utility.objects.get(code=data.UTILITY)
    demo.write_samples(utility, samples, "mx")
    for document in Document.objects.filter(utility=utility).order_by("kind", "pk").distinct("kind"):
        write_file(samples / f"mx-{document.number}.pdf", pdf_of(document))
    if package := _standing(utility, "S-001", today).filed:
        write_file(samples / "mx-cuarto-S-001.zip", file_store.fetch(package.sha256))
    return data.UTILITY


def _play(today: date, stage: Stage) -> None:
    load = stage.load_file
    run = stage.run
    loads = data.sample_loads(today)
    days = Period(loads[0].start, today)
    load("utilities", "utilities.csv", data.utilities())
    utility = Utility.objects.get(code=data.UTILITY)
    load("contracts", "contracts.csv", data.contracts(loads))
    demo.rehearse(stage)
    shipped = books.parameters(utility, latest_revision())
    load("parameters", "parameters.csv", data.parameters(days.start, last=days.last, shipped=shipped))
    for name, content in data.prices(loads, days):
        load("prices", name, content)
    load("market_charges", "market_charges.csv", data.market_charges(days))

    # One day of the ongoing service is kept back, so that its last bill is held. Its file is left for the visitor.
    late = add_months(today.replace(day=11), -1)
    served = [
        (each, [d for d in days.clip(each.start, each.end) or () if (each.end, d) != (None, late)]) for each in loads
    ]
    load(
        "settlements",
        "settlements.csv",
        data.settlements_file([r for each, own in served for r in data.settlements(each, own)]),
    )
    write_file(stage.folder / "settlements_late.csv", data.settlements_file(data.settlements(loads[-1], [late])))
    for month in days.months():
        if month.end.day == 1:
            run(Run.Kind.BILL, min(month.end + 7 * DAY, today), month.start.replace(day=1))
            stage.pay(month.start.replace(day=1), after={}, usually=18, today=today)

    stamping.drain(utility)
    _attach(utility, "S-001", today, "assignment", "costs")
    _attach(utility, "S-003", today, "assignment")
    filed_date = data.filing_month(today).replace(day=9)
    package = filing.make_package(standing=_standing(utility, "S-001", filed_date), author=None)
    filing.mark_filed(package=package, filed_date=filed_date, receipt="MUESTRA-001", user=None, today=today)

    restated = [
        *data.settlements(loads[0], data.days_from(loads[0].start, 5), number=1, scale=1.06),
        *data.settlements(loads[2], data.days_from(loads[2].start, 4), number=1, scale=0.95),
    ]
    load("settlements", "settlements_1.csv", data.settlements_file(restated))
    run(Run.Kind.REBILL, today)

    draft = {"name": "transmission", "scope": "lt220", "value": "0.19", "source": data.SOURCE, "standing": "sample"}
    author = User.objects.filter(username="demo-analyst").first()
    importer = Importer(kind=IMPORT_KINDS["parameters"], channel=Batch.Channel.BROWSER, utility=utility, author=author)
    importer.load_entry({**draft, "valid_from": str(add_months(today.replace(day=1), 1))})


def _standing(utility: Utility, service: str, today: date) -> FilingStatus:
    return filing_status_of(utility=utility, report=REPORTS["cuarto"], subject=service, today=today)


def _attach(utility: Utility, service: str, today: date, *slots: str) -> None:
    titles = {"assignment": "Oficio de asignación", "costs": "Comprobación de costos"}
    for slot in slots:
        content = render_pdf("mx_sur/sample_attachment.html", {"title": titles[slot], "service": service})
        name = f"{titles[slot]} (muestra).pdf"
        filing.attach(standing=_standing(utility, service, today), slot=slot, name=name, content=content, author=None)
