"""Sending the queue of email. A message that fails is tried again, each time later, and then left for staff."""

import logging
import smtplib
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from email.utils import formataddr, parseaddr

from django.conf import settings
from django.core.mail import EmailMessage, EmailMultiAlternatives
from django.db import transaction
from django.db.models import Q, QuerySet
from django.template.loader import render_to_string
from django.utils import timezone, translation

from billing.accounts.references import as_printed
from billing.collections import notices
from billing.documents import presentation
from billing.fiscal.vouchers import stamped_for
from billing.models import Document, Email, Notice
from billing.rating import expiry
from billing.values.account_id import AccountId
from core.models import Alert, User, Utility
from core.values.messages import Message, Refused
from core.values.wording import say
from customers import invitations
from customers.models import Customer, Invitation, ServiceRequest
from customers.requests.types import type_of
from customers.requests.workflow import is_the_customers

logger = logging.getLogger(__name__)
OF_ONE_MESSAGE = (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError)
WAITS = tuple(timedelta(minutes=each) for each in (1, 5, 30, 120, 720))


def ready(now: datetime) -> QuerySet[Email]:
    return Email.objects.filter(Q(retry_at=None) | Q(retry_at__lte=now), state=Email.State.QUEUED)


@transaction.atomic
def send_next(utility_id: int, *, now: datetime) -> Email | None:
    """Its row is locked while it is sent, so two workers never send the same one."""
    email = (
        ready(now).filter(utility=utility_id).order_by("pk").select_for_update(skip_locked=True, no_key=True).first()
    )
    if email is None:
        return None
    email.attempts = email.attempts + 1
    email.tried_at = now
    try:
        with transaction.atomic():
            _compose(email).send()
    except Exception as error:
        logger.warning("Email %s failed: %s", email.pk, type(error).__name__)
        email.error = repr(error)[:300]
        email.met_a_dead_server = isinstance(error, OSError) and not isinstance(error, OF_ONE_MESSAGE)
        if email.attempts > len(WAITS):
            email.state = Email.State.FAILED
        else:
            email.retry_at = now + WAITS[email.attempts - 1]
    else:
        email.state = Email.State.FILED if settings.PLIEGO_EMAIL_TO_FILES else Email.State.SENT
        email.error = ""
    email.save()
    if email.notice and email.state == Email.State.SENT:
        # One that was only written to a file has reached nobody.
        day = max(email.utility.day_of(now), email.notice.date)
        notices.record_delivery(email.notice, how=email.address, day=day, today=day)
    return email


def send_each(utility_id: int) -> Iterator[Email]:
    """It stops at a server that does not answer or refuses the account: the rest would only use up their tries."""
    while email := send_next(utility_id, now=timezone.now()):
        yield email
        if email.met_a_dead_server:
            return


def send_all(utility: Utility, today: date) -> Iterator[Message]:
    states = Counter(each.state for each in send_each(utility.pk))
    yield Message(
        "Email sent: %(sent)s. Written to files: %(filed)s. Not sent: %(failed)s.",
        sent=states[Email.State.SENT],
        filed=states[Email.State.FILED],
        failed=states[Email.State.QUEUED] + states[Email.State.FAILED],
    )


def queue(about: Document | Notice) -> Email:
    """Once more, to the customer's present address."""
    if not (address := about.contract.email_of(about.customer)):
        raise Refused(Message("This customer has no email address."))
    own = {"document" if isinstance(about, Document) else "notice": about, "address": address}
    waiting = Email.objects.filter(**own, state=Email.State.QUEUED).first()
    return waiting or Email.objects.create(utility=about.utility, customer=about.customer, **own)


def retry(email: Email) -> None:
    """A bill or notice goes to the customer's present address, which may have been corrected since."""
    if email.state not in (Email.State.FAILED, Email.State.QUEUED):
        raise Refused(Message("It was already sent."))
    if email.state == Email.State.FAILED and (about := email.document or email.notice):
        queue(about)
    else:
        Email.objects.filter(pk=email.pk, state=email.state).update(state=Email.State.QUEUED, retry_at=None, attempts=0)


def invite(customer: Customer, address: str, *, site: str, author: User | None) -> None:
    invitation = Invitation.objects.create(customer=customer, email=address, site=site, author=author)
    Email.objects.create(utility=customer.utility, customer=customer, invitation=invitation, address=address)


def tell_managers(alert: Alert, addresses: Sequence[str]) -> None:
    Email.objects.bulk_create(Email(utility=alert.utility, alert=alert, address=each) for each in addresses)


def tell(request: ServiceRequest) -> None:
    """Sends the customer what the utility has opened about them, if they have an address."""
    if request.customer and (address := _address_for(request, request.customer)):
        Email.objects.create(utility=request.utility, customer=request.customer, request=request, address=address)


def _address_for(request: ServiceRequest, customer: Customer) -> str:
    return request.contract.email_of(customer) if request.contract else customer.email


def tell_outcome(request: ServiceRequest) -> Email | None:
    """Sends the answer to what the customer asked for: to their address, or else to the portal user who asked."""
    if (customer := request.customer) is None or not is_the_customers(request):
        return None
    asker = customer.accesses.filter(user=request.author_id or 0, user__is_active=True)
    if not (address := _address_for(request, customer) or asker.values_list("user__email", flat=True).first()):
        return None
    return Email.objects.create(utility=request.utility, customer=customer, request=request, address=address)


@translation.override("es")
def _compose(email: Email) -> EmailMessage:
    utility = email.utility
    context: dict[str, object] = {
        "email": email,
        "customer": email.customer,
        "utility": utility,
        "style": utility.style,
    }
    if email.expiry_warning:
        link = settings.PLIEGO_SITE_URL and settings.PLIEGO_SITE_URL + expiry.address_of(utility)
        context |= {"values": expiry.lines_of(email.expiry_warning), "link": link}
        return _message(email, str(email.expiry_warning), render_to_string("billing/expiry.txt", context))
    if email.alert:
        link = settings.PLIEGO_SITE_URL and settings.PLIEGO_SITE_URL + email.alert.path
        return _message(email, str(email.alert), f"{say(email.alert.text, utility.style)}\n\n{link}")
    if email.request:
        subject = f"{say(type_of(email.request).label)} {email.request}"
        template = "billing/request.txt"
        if email.request.closed_date and is_the_customers(email.request):
            subject = f"{subject}: {email.request.get_outcome_display()}"
            template = "billing/outcome.txt"
        return _message(email, subject, render_to_string(template, {**context, "site": settings.PLIEGO_SITE_URL}))
    if email.voucher:
        message = _message(
            email, f"Comprobante de pago {email.voucher}", render_to_string("billing/voucher.txt", context)
        )
        message.attach(email.voucher.file_name, email.voucher.xml.encode(), "application/xml")
        return message
    if (about := email.document or email.notice) is None:
        assert email.invitation is not None
        body = render_to_string("billing/invitation.txt", {**context, "link": invitations.link_of(email.invitation)})
        return _message(email, str(email.invitation), body)
    context |= {
        "about": about,
        "reference": as_printed(utility, AccountId(about.contract_id, about.customer_id)),
        "statement": presentation.statement_of(about) if isinstance(about, Document) else None,
        "site": settings.PLIEGO_SITE_URL,
    }
    message = _message(email, f"{about.get_kind_display()} {about}", render_to_string("billing/email.txt", context))
    content = presentation.pdf_of(about) if isinstance(about, Document) else notices.pdf_of([about])
    message.attach(f"{about}.pdf", content, "application/pdf")
    for each in stamped_for([about] if isinstance(about, Document) else []):
        message.attach(each.file_name, each.xml.encode(), "application/xml")
    return message


def _message(email: Email, subject: str, body: str) -> EmailMessage:
    name = " ".join(email.utility.name.split())
    sender = parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    # The same on each try, so that a mailbox can drop a copy sent just before a crash.
    identifier = f"<pliego.{email.utility.code}.{email.pk}@{sender.rpartition('@')[2]}>"
    message = EmailMultiAlternatives(
        f"{subject} · {name}", body, formataddr((name, sender)), [email.address], headers={"Message-ID": identifier}
    )
    if email.customer_id:
        framed = {"utility": email.utility, "body": body, "site": settings.PLIEGO_SITE_URL}
        message.attach_alternative(render_to_string("billing/email.html", framed), "text/html")
    return message
