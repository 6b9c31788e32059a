from celery import shared_task
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import send_mail
from django.urls import reverse
from django.utils import translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from core.jobs import daily
from core.jobs.queues import Aside, enqueue
from core.models import User, Utility
from core.storage.database import held_apart


@shared_task(base=Aside, lane="daily")
def daily_work(utility_id: int) -> None:
    """If another process is still at that utility's, there is no need for this one."""
    with held_apart(f"daily work {utility_id}", waits=False) as is_held:
        if is_held:
            utility = Utility.objects.get(pk=utility_id)
            list(daily.work(utility, utility.today()))


@shared_task
def start_daily_work() -> None:
    for pk in Utility.objects.values_list("pk", flat=True):
        enqueue(daily_work, pk)


@shared_task(base=Aside, lane="passwords", autoretry_for=(OSError,), retry_backoff=30, max_retries=4)
def send_reset_link(user_id: int, site: str, language: str) -> None:
    user = User.objects.get(pk=user_id)
    keys = urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)
    with translation.override(language):
        body = _(
            "To choose a new password for %(username)s, open this link within an hour. "
            "If you did not ask for it, do nothing."
        )
        link = site + reverse("password_reset_confirm", args=keys)
        send_mail(_("Reset your password"), f"{body % {'username': user.username}}\n\n{link}\n", None, [user.email])
