"""The base of Pliego's commands: shared options, exit statuses, and errors without tracebacks."""

import argparse
import os
import sys
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.db import OperationalError, ProgrammingError
from django.utils.translation import gettext as _
from psycopg.errors import UndefinedColumn, UndefinedTable

from core.models import Utility
from core.values.messages import Message, Refused
from core.values.periods import parse_month
from core.values.wording import say

REFUSED = 1
SOME_HELD = 3


class PliegoCommand(BaseCommand):
    # The checks load every admin page, which a command does not need; `check` and the tests run them.
    requires_system_checks: list[str] = []
    summary: Any = ""

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        self.help = str(self.summary)
        return super().create_parser(prog_name, subcommand, **kwargs)

    def run_from_argv(self, argv: list[str]) -> None:
        try:
            super().run_from_argv(argv)
        except Refused as refusal:
            self.fail(*refusal.messages)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(REFUSED)
        except OSError as error:
            self.fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        except OperationalError as error:
            self.fail(Message("The database did not answer: %(error)s", error=str(error).strip()))
        except ProgrammingError as error:
            if not isinstance(error.__cause__, UndefinedTable | UndefinedColumn):
                raise
            self.fail(Message("The database is not set up. Run the setup command first."))

    def report(self, *lines: Message | dict[str, Any] | str) -> None:
        """Progress and causes go to standard error, leaving standard output to data."""
        for line in lines:
            self.stderr.write(say(line).encode(errors="replace").decode(), style_func=str)

    def fail(self, *lines: Message | dict[str, Any] | str) -> None:
        self.report(*lines)
        sys.exit(REFUSED)


def add_utility(parser: CommandParser, *, required: bool = True) -> None:
    parser.add_argument("--utility", required=required, metavar="U", help=_("the utility's code"))


def add_period(parser: CommandParser, *, required: bool = False) -> None:
    parser.add_argument("--period", required=required, type=month, metavar="YYYY-MM", help=_("the billing month"))


def find_utility(code: str) -> Utility:
    if utility := Utility.objects.filter(code__iexact=code).first():
        return utility
    known = ", ".join(Utility.objects.values_list("code", flat=True)) or "—"
    raise Refused(Message("There is no utility «%(code)s». Those on record: %(known)s.", code=code, known=known))


def month(text: str) -> date:
    try:
        return parse_month(text)
    except ValueError:
        raise argparse.ArgumentTypeError(_("«%(text)s» is not a month. Write YYYY-MM.") % {"text": text}) from None


def day(text: str) -> date:
    try:
        parse_month(text[:7])
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(_("«%(text)s» is not a date. Write YYYY-MM-DD.") % {"text": text}) from None


def write_file(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
