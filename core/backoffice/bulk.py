"""What the lists' bulk actions share."""

from collections.abc import Callable, Sequence
from typing import Any

from django.contrib import messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from core.backoffice.prompts import Typed, ask
from core.files.columns import Column
from core.values.figures import PLAIN
from core.values.messages import Message, Refused, counted
from core.values.wording import say

MOST_AT_ONCE = 500
MOST_REFUSALS_SHOWN = 10


class BulkActions:
    def selected(self, request: HttpRequest, rows: QuerySet[Any]) -> list[Any]:
        """The rows; or none, after saying so, if they are more than one request should work on."""
        if len(chosen := list(rows[: MOST_AT_ONCE + 1])) > MOST_AT_ONCE:
            messages.error(request, say(Message("Choose at most %(most)s at a time.", most=MOST_AT_ONCE)))
            return []
        return chosen

    def do_to_each(self, request: HttpRequest, rows: QuerySet[Any], act: Callable[[Any], object]) -> list[Any]:
        """A row that is refused does not stop the others. Returns those done."""
        done = []
        refusals = []
        for row in self.selected(request, rows):
            try:
                with transaction.atomic():
                    act(row)
                done.append(row)
            except Refused as refusal:
                refusals.append(Message("%(place)s: %(cause)s", place=str(row), cause=refusal.messages[0]))
        for each in refusals[:MOST_REFUSALS_SHOWN]:
            messages.warning(request, say(each, PLAIN))
        if len(refusals) > MOST_REFUSALS_SHOWN:
            messages.warning(request, say(Message("In all, %(count)s were left as they were.", count=len(refusals))))
        if done:
            self.report_done(request, len(done))
        return done

    def report_done(self, request: HttpRequest, count: int) -> None:
        text = counted(count, Message("Done for one row."), Message("Done for %(count)s rows.", count=count))
        messages.success(request, say(text))

    def ask_about(
        self,
        request: HttpRequest,
        rows: Sequence[Any],
        title: Any,
        *,
        columns: Sequence[Column],
        perform: Callable[[Typed], None],
    ) -> HttpResponse:
        """For an action that needs a value. Its form posts the same choice of rows back to the list."""

        def perform_and_return(typed: Typed) -> HttpResponse:
            perform(typed)
            return redirect(request.get_full_path())

        kept = [("action", request.POST["action"]), ("answered", "1")]
        return ask(
            request,
            str(title),
            columns=columns,
            perform=perform_and_return,
            style=PLAIN,
            hint=", ".join(map(str, rows[:20])) + ("…" if len(rows) > 20 else ""),
            back=request.get_full_path(),
            is_answered="answered" in request.POST,
            kept=[*kept, *((ACTION_CHECKBOX_NAME, row.pk) for row in rows)],
        )
