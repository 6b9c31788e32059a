"""The collection file of Colombia's banks, in Asobancaria's layout of 2001."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from regime_kit.app import BankEntry, FileFormat, Grid, statement_grid
from regime_kit.rules import Message, Refused

HEADER, BATCH, PAYMENT, BATCH_END, END = "01", "05", "06", "08", "09"
# Each record up to its last field that is read. The rest of its 162 characters is padding, which editors trim.
RECORDS = {
    HEADER: re.compile(r"01.{10}(?P<date>[0-9]{8})(?P<bank>.{3})(?P<account>.{17})"),
    BATCH: re.compile(r"05.{13}(?P<batch>.{4})"),
    PAYMENT: re.compile(
        r"06(?P<reference>.{48})(?P<cents>[0-9]{14}).{2}(?P<means>.{2}).{19}(?P<sequence>[0-9]{7})(?P<cause>.{0,3})"
    ),
    BATCH_END: re.compile(r"08(?P<count>[0-9]{9})(?P<cents>[0-9]{18})"),
    END: re.compile(r"09(?P<count>[0-9]{9})(?P<cents>[0-9]{18})"),
}
MAY_FOLLOW = {"": [HEADER], HEADER: [BATCH, END], BATCH: [PAYMENT, BATCH_END], BATCH_END: [BATCH, END], END: [HEADER]}
MAY_FOLLOW[PAYMENT] = MAY_FOLLOW[BATCH]


@dataclass
class _Reading:
    entries: list[BankEntry] = field(default_factory=list)
    # The latest record of each type, and how many entries had come before it.
    latest: dict[str, tuple[re.Match[str], int]] = field(default_factory=dict)

    def take(self, kind: str, record: re.Match[str], line: int) -> None:
        self.latest[kind] = record, len(self.entries)
        if kind == PAYMENT:
            self.entries.append(self._entry(record))
        elif kind in (BATCH_END, END):
            self._check(record, self.entries[self.latest[BATCH if kind == BATCH_END else HEADER][1] :], line)

    def _entry(self, record: re.Match[str]) -> BankEntry:
        header = self.latest[HEADER][0]
        return BankEntry(
            date=header["date"],
            amount=_pesos(record["cents"]),
            currency="COP",
            status="returned" if record["cause"].strip("0 ") else "",
            contract=record["reference"].strip(),
            # Operation and authorisation repeat on every row of a real file.
            sequence=f"{self.latest[BATCH][0]['batch']}-{record['sequence']}",
            bank=f"{header['bank']} {header['account'].strip().lstrip('0')}",
        )

    def _check(self, control: re.Match[str], entries: list[BankEntry], line: int) -> None:
        total = sum((Decimal(str(each.amount)) for each in entries), Decimal(0))
        if (int(control["count"]), _pesos(control["cents"])) != (len(entries), total):
            raise Refused(
                Message(
                    "line %(line)s states %(count)s payments for %(stated)s, but there are %(found)s for %(total)s.",
                    line=line,
                    count=int(control["count"]),
                    stated=_pesos(control["cents"]),
                    found=len(entries),
                    total=total,
                )
            )


def _pesos(cents: str) -> Decimal:
    return Decimal(cents).scaleb(-2)


def _grid(text: str) -> Grid:
    reading = _Reading()
    kind = ""
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip("\x1a "):
            continue
        if line[:2] not in MAY_FOLLOW[kind] or not (record := RECORDS[line[:2]].match(line)):
            raise Refused(Message("line %(line)s is not the Asobancaria 2001 record that belongs there.", line=number))
        kind = line[:2]
        reading.take(kind, record, number)
    if kind != END:
        raise Refused(Message("it lacks its closing record. It may have been cut off."))
    return statement_grid("Asobancaria 2001", reading.entries)


ASOBANCARIA = FileFormat(re.compile(r"\A\W?01[0-9]{21}[^\r\n,;]{29,}\s+0[59]"), _grid)
