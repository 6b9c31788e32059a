"""Inviting a customer to the portal. Only the emailed link grants access, so it goes to that mailbox alone."""

from datetime import datetime, timedelta

from django.core import signing
from django.db import transaction
from django.urls import reverse

from core.models import User
from core.values.messages import Message, Refused
from customers.models import Invitation, PortalAccess

LASTS = timedelta(days=14)
LAPSED = Message("This link has expired, or was already used.")


def link_of(invitation: Invitation) -> str:
    return invitation.site + reverse("invitation", args=[signing.Signer(salt="invitation").sign(str(invitation.pk))])


def find(token: str, *, now: datetime) -> Invitation:
    """A later invitation to the same customer replaces it, which is how one sent to a wrong address is taken back."""
    try:
        pk = signing.Signer(salt="invitation").unsign(token)
    except signing.BadSignature:
        raise Refused(LAPSED) from None
    found = Invitation.objects.filter(pk=pk, accepted_by=None, created_at__gt=now - LASTS).first()
    if found is None or Invitation.objects.filter(customer=found.customer_id, pk__gt=pk).exists():
        raise Refused(LAPSED)
    return found


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    if not Invitation.objects.filter(pk=invitation.pk, accepted_by=None).update(accepted_by=user):
        raise Refused(LAPSED)
    PortalAccess.objects.get_or_create(user=user, customer=invitation.customer)
