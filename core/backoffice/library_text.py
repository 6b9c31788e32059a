"""Text in Unfold, which ships no Spanish, and in Django, whose Spanish takes every noun for masculine.

Naming it here puts it in our catalogue.
"""

from django.utils.translation import gettext_noop

TEXT = (
    gettext_noop("Select record"),
    gettext_noop("Select action to run"),
    gettext_noop("Select action"),
    gettext_noop("Select format"),
    gettext_noop("Select value"),
    gettext_noop("Select all rows"),
    gettext_noop("Welcome"),
    gettext_noop("The {name} “{obj}” was added successfully."),
    gettext_noop("The {name} “{obj}” was changed successfully."),
    gettext_noop("Choose file to upload"),
    gettext_noop("This exporter will export the following fields: "),
    gettext_noop("This exporter will export the following fields"),
    gettext_noop("Type to search"),
    gettext_noop("Expand row"),
    gettext_noop("Filters"),
    gettext_noop("You have been successfully logged out from the administration"),
    gettext_noop("No results matching your query"),
    gettext_noop("Previous"),
    gettext_noop("Next"),
    gettext_noop("Light"),
    gettext_noop("Dark"),
    gettext_noop("Return to site"),
    gettext_noop("True"),
    gettext_noop("False"),
    gettext_noop("No results found"),
    gettext_noop("This page yielded into no results. Create a new item or reset your filters."),
    gettext_noop("Reset filters"),
    gettext_noop("Search apps and models..."),
    gettext_noop("All applications"),
    gettext_noop("General"),
    gettext_noop("Apply Filters"),
    gettext_noop("More actions"),
    gettext_noop("Go back"),
    gettext_noop("No data"),
    gettext_noop("Toggle password visibility"),
)
