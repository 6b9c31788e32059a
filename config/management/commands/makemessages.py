"""Django's makemessages, taught about `Message` and kept free of line numbers, which only make diffs noisy."""

from typing import Any

from django.core.management.commands import makemessages


class Command(makemessages.Command):
    xgettext_options = [*makemessages.Command.xgettext_options, "--keyword=Message"]

    def handle(self, *args: Any, **options: Any) -> None:
        self.msgmerge_options = [*self.msgmerge_options, "--no-fuzzy-matching"]
        ignored = [*options["ignore_patterns"], "tests", "benchmarks", "*.txt"]
        super().handle(
            *args, **options | {"no_location": True, "no_wrap": True, "no_obsolete": True, "ignore_patterns": ignored}
        )
