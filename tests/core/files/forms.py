"""Saving a table as people and their spreadsheets do. Nothing here comes from the product."""

import csv
import io
import zipfile
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from xml.sax.saxutils import escape

import openpyxl
import xlwt

MONTHS = "Enero Febrero Marzo Abril Mayo Junio Julio Agosto Septiembre Octubre Noviembre Diciembre".lower().split()
DATES = {
    "iso": lambda day: f"{day:%Y-%m-%d}",
    "slashes": lambda day: f"{day:%d/%m/%Y}",
    "bare": lambda day: f"{day.day}/{day.month}/{day.year}",
    "short": lambda day: f"{day:%d.%m.%y}",
    "abbreviated": lambda day: f"{day.day:02}-{MONTHS[day.month - 1][:3]}.-{day.year}",
    "words": lambda day: f"{day.day} de {MONTHS[day.month - 1].title()} de {day.year}",
    "compact": lambda day: f"{day:%Y%m%d}",
    "month first": lambda day: f"{day.month}/{day.day}/{day.year}",
}
WORKBOOKS = ("xlsx", "xls", "ods")


@dataclass(frozen=True)
class Form:
    format: str = "csv"
    encoding: str = "utf-8"
    delimiter: str = ","
    declares: bool = False
    mark: str = "."
    grouping: str = ""
    sign: str = ""
    brackets: bool = False
    # A key of DATES, or `serial`.
    dates: str = "iso"
    # A workbook's cells all hold text.
    as_text: bool = False
    is_framed: bool = False
    is_zipped: bool = False

    def save(self, header, rows):
        rows = [list(header), *([self._cell(value) for value in row] for row in rows)]
        if self.is_framed:
            rows = [["Compañía de Ejemplo"], ["Reporte al 31/12/2024"], [], *rows[:2], [], *rows[2:], []]
            rows = [["", *row[:1], "", *row[1:]] if row else [] for row in [*rows, ["Fuente: sistema comercial"]]]
        content = (
            self._text(rows)
            if self.format == "csv"
            else globals()[self.format]({"Portada": [["Informe"]], "Datos": rows})
        )
        return zipped({f"año/datos.{self.format}": content, "__MACOSX/._datos": b"\0"}) if self.is_zipped else content

    def _cell(self, value):
        is_text = self.format == "csv" or self.as_text
        if isinstance(value, date) and self.dates == "serial":
            moment = value if isinstance(value, datetime) else datetime.combine(value, datetime.min.time())
            days = Decimal((moment - datetime.fromisoformat("1899-12-30")) // timedelta(minutes=1)) / 1440
            return f"{round(days, 6).normalize():f}".replace(".", self.mark) if is_text else days
        if isinstance(value, date) and is_text:
            return DATES[self.dates](value) + (f" {value:%H:%M}" if isinstance(value, datetime) else "")
        if isinstance(value, Decimal) and is_text:
            digits = self.sign + f"{abs(value):,f}".translate({ord(","): self.grouping, ord("."): self.mark})
            return digits if value >= 0 else f"({digits})" if self.brackets else f"-{digits}"
        return "" if value is None else value

    def _text(self, rows):
        out = io.StringIO()
        width = max(map(len, rows))
        out.write(f"sep={self.delimiter}\r\n" if self.declares else "")
        csv.writer(out, delimiter=self.delimiter).writerows([*row, *[""] * (width - len(row))] for row in rows)
        return out.getvalue().encode(self.encoding)


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


@dataclass(frozen=True)
class Styled:
    """A number, its format, and how that shows it."""

    value: float
    format: str
    shown: str


ERROR = object()


def xlsx(sheets):
    book = openpyxl.Workbook()
    out = io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, column, value in _cells(rows):
            cell = sheet.cell(row + 1, column + 1, "#N/A" if value is ERROR else getattr(value, "value", value))
            if isinstance(value, Styled):
                cell.number_format = value.format
    book.save(out)
    return out.getvalue()


def xls(sheets):
    book = xlwt.Workbook()
    out = io.BytesIO()
    dated = xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, value in _cells(rows):
            if value is ERROR:
                sheet.row(row).set_cell_error(column, "#N/A!")
            elif isinstance(value, Styled):
                sheet.write(row, column, value.value, xlwt.easyxf(num_format_str=value.format))
            else:
                sheet.write(row, column, value, *[dated] * isinstance(value, date))
    book.save(out)
    return out.getvalue()


def _cells(rows):
    return ((row, column, value) for row, own in enumerate(rows) for column, value in enumerate(own) if value != "")


def ods(sheets):
    def row(cells):
        return (
            cells
            if isinstance(cells, str)
            else f"<table:table-row>{''.join(map(_ods_cell, cells or ['']))}</table:table-row>"
        )

    tables = "".join(
        f'<table:table table:name="{name}">{"".join(map(row, rows))}</table:table>' for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text", "manifest")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {spaces}/>",
            "content.xml": f'<office:document-content {spaces} xmlns:calcext="urn:calcext"><office:body>'
            f"<office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>",
        }
    )


def _ods_cell(value):
    if value == "":
        return "<table:table-cell/>"
    if value is ERROR:
        kind, shown = '"string" office:string-value="" calcext:value-type="error"', "#N/A"
    elif isinstance(value, Styled):
        kind = f'"{"percentage" if "%" in value.format else "float"}" office:value="{value.value}"'
        shown = value.shown
    elif isinstance(value, date):
        kind = f'"date" office:date-value="{value.isoformat()}"'
        shown = value
    else:
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        shown = value
    return f"<table:table-cell office:value-type={kind}><text:p>{escape(str(shown))}</text:p></table:table-cell>"
