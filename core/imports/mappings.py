"""Saving how a file was read, for the next one like it."""

from collections.abc import Mapping, Sequence

from core.files.instructions import Instructions
from core.imports.kinds import ImportKind
from core.models import SavedMapping, User, Utility
from core.values.messages import Message, Refused


def save(
    name: str,
    *,
    kind: ImportKind,
    utility: Utility,
    header: Sequence[str],
    instructions: Instructions,
    options: Mapping[str, str],
    author: User | None,
) -> None:
    """It replaces any other of that name."""
    lasting = {name: text for name, text in options.items() if name in kind.lasting_options}
    fields = {"header": list(header), "instructions": instructions.to_json(), "options": lasting, "author": author}
    SavedMapping.objects.update_or_create(utility=utility, kind=kind.name, name=name[:100], defaults=fields)


def with_saved(
    name: str, *, kind: ImportKind, utility: Utility | None, instructions: Instructions, options: Mapping[str, str]
) -> tuple[Instructions, dict[str, str]]:
    """Those given, over the ones saved under that name, if any is named."""
    if not name:
        return instructions, dict(options)
    own = SavedMapping.objects.filter(utility=utility, kind=kind.name)
    if (saved := own.filter(name__iexact=name).first()) is None:
        known = ", ".join(own.values_list("name", flat=True)) or "—"
        raise Refused(Message("There is no mapping «%(name)s». Those on record: %(known)s.", name=name, known=known))
    return instructions.over(saved.remembered.instructions), {**saved.options, **options}
