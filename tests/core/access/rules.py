"""Who may open each URL. A URL with no rule here fails the walk."""

import re
from dataclasses import dataclass, field

from django.contrib import admin
from django.contrib.contenttypes.models import ContentType

from billing.documents import public_link
from billing.models import Checkout, Document, Movement, Notice, Payment, Proposal, Run, Till, Voucher
from core.access.visibility import visible
from core.models import Batch, Upload, User, Utility
from customers.models import Contract, Meter, Reading, ReadingCycle, RequestNote, ServiceRequest, Visit
from regimes.mx_gas.models import Nomination
from reports.models import Attachment, Audit, Package


@dataclass
class Rule:
    """`public` needs no sign-in. `own` shows each visitor their own. `theirs` is about what belongs to someone else."""

    kind: str
    args: tuple = ()
    queries: list = field(default_factory=list)
    # Who must get through: proof that the others were refused, and not just sent to a page that does not exist.
    owner: str | None = "manager"


def rules():
    gt = Utility.objects.get(code="THEIRS-GT")
    contract = Contract.objects.get(code="THEIRS-GT")
    account = (contract.pk, contract.customer_id)
    mine = {"contract": contract}
    document, payment, notice, request = (
        model.objects.filter(**mine).earliest("pk").pk for model in (Document, Payment, Notice, ServiceRequest)
    )
    run = Run.objects.filter(utility=gt)[0].pk
    package = Package.objects.get(filing__utility=gt).pk
    gas = Utility.objects.get(code="THEIRS-GAS")
    nomination = Nomination.objects.get(contract__utility=gas)
    batch = Batch.objects.filter(utility=gt, kind="contracts")[0].pk
    sent = dict(Upload.objects.filter(utility=gt).values_list("channel", "pk"))
    till = Till.objects.get(utility=gt).pk
    checkout = Checkout.objects.get(utility=gt).key
    about_them = [{"utility": gt.code}, {"utility": gt.pk, "kind": "balances", "format": "csv"}, {"q": "THEIR"}]

    def each(names, rule):
        return dict.fromkeys(names.split(), rule)

    def theirs(*args, **more):
        return Rule("theirs", args, **more)

    return {
        **each(
            "login logout set_language password_reset public_tariffs api_schema api:publishers-list admin:login",
            Rule("public"),
        ),
        **each(
            "public_utility calculator api:publishers-tariffs api:publishers-calculator", Rule("public", (gt.code,))
        ),
        **each("register field_worker", Rule("public")),
        **each("brand_style brand_logo", Rule("public", (gt.code,))),
        "help": Rule("own", ("inicio",)),
        "section": Rule("own", (25,)),
        **each("switch_utility my_details field field_work field_visit start_utility system_state", Rule("own")),
        **each("start start_readings start_invoice routes", Rule("own", queries=about_them[:1])),
        "new_contract": Rule("own", queries=[*about_them, {"utility": "OURS-GT", "customer": contract.customer_id}]),
        "field_route": theirs(ReadingCycle.objects.get(utility=gt).pk),
        "visit_photo": theirs(Visit.objects.get(utility=gt).pk),
        "password_reset_confirm": Rule("public", ("MQ", "wrong")),
        "witness": Rule("public", (document, public_link.token_of(Document.objects.get(pk=document)))),
        **each("audits clauses what_if checklist ending_values own_tariffs", Rule("own", queries=about_them[:1])),
        "tariff_editor": theirs(gt.code),
        "payee": theirs(gt.pk, "Mixco"),
        "take_back_settlement": theirs(gt.pk, Movement.objects.get(utility=gt, kind="settlement").pk),
        "new_audit": theirs(gt.code),
        "audit": theirs(Audit.objects.get(utility=gt).pk, queries=[{"export": "xlsx"}]),
        "audit_progress": theirs(Audit.objects.get(utility=gt).pk),
        **each("invitation welcome", Rule("public", ("1:wrong",))),
        **each(
            "home second_factor second_factor_setup security password tokens api_docs "
            "my_contracts my_payments my_requests "
            "admin:logout admin:password_change admin:password_change_done admin:jsi18n admin:index admin:catch_all "
            "mx_sur:services gt_cnee:power_factor tariffs:pliegos admin:billing_finding_validate",
            Rule("own"),
        ),
        **each(
            "exports documents counter requests new_request filings admin:billing_arrears_work_now "
            "admin:billing_notice_print_undelivered",
            Rule("own", queries=about_them),
        ),
        "table": Rule("own", ("ageing",), about_them),
        "admin:app_list": Rule("own", ("billing",)),
        "admin:search": Rule("own", queries=[{"s": "THEIR", "extended": 1}]),
        "admin:core_batch_enter": Rule("own", ("payments",), about_them),
        "admin:core_batch_import": Rule("own", queries=[{"kind": "payments"}]),
        **each("admin:core_batch_template api:templates-detail", Rule("own", ("payments",))),
        **each("admin:core_batch_upload admin:core_batch_progress admin:core_batch_errors", theirs(sent["browser"])),
        **each("api:uploads-detail api:uploads-errors", theirs(sent["api"])),
        "api:imports-withdraw": theirs(batch, owner=None),
        "admin:autocomplete": Rule(
            "own", queries=[{"app_label": "customers", "model_name": "portalaccess", "field_name": "customer"}]
        ),
        "admin:view_on_site": theirs(ContentType.objects.get_for_model(Contract).pk, contract.pk, owner=None),
        **each(
            "document document_pdf why reissue cancel_invoice email_document api:documents-detail api:documents-pdf",
            theirs(document),
        ),
        **each("explanation api:documents-explanation", theirs(document, 2)),
        **each(
            "voucher voucher_xml cancel_voucher",
            theirs(Voucher.objects.get(utility__code="THEIRS", state="stamped").pk),
        ),
        "issue_voucher": theirs(document, owner=None),
        "mexico:settings": Rule("own", queries=[{"utility": gas.code}]),
        "explanation_table": theirs(document, 2, 1),
        **each("account account_use", theirs(*account)),
        "account_action": theirs(*account, "pay"),
        **each("customer invite api:customers-detail", theirs(contract.customer_id)),
        **each("use api:contracts-detail api:contracts-balance", theirs(contract.pk)),
        **each("my_new_request my_reading", theirs(contract.pk, owner="customer")),
        **each("payment receipt api:payments-detail", theirs(payment)),
        "payment_action": theirs(payment, "void"),
        "split_payment": theirs(payment),
        "agreement": theirs(Movement.objects.get(utility=gt, kind="plan").pk),
        **each(
            "matching my_till approvals books close_month account_codes gateway", Rule("own", queries=about_them[:1])
        ),
        **each("till close_till", theirs(till)),
        "till_payment": theirs(till, *account),
        "proposal": theirs(Proposal.objects.get(utility=gt).pk),
        "pay_online": theirs(*account, owner="customer"),
        "checkout": theirs(checkout, owner="customer"),
        "pretend_checkout": theirs(checkout, owner=None),
        "payment_notification": Rule("public", (gt.code,)),
        **each("notice_pdf notice_delivery email_notice", theirs(notice)),
        **each("request conclude_request decline_request", theirs(request)),
        "credit_claim": theirs(request, owner=None),
        "request_file": theirs(RequestNote.objects.exclude(sha256="").get(request=request).pk),
        "filing": theirs(gt.code, "adjustment", "2014-01"),
        **each("package api:packages-detail api:packages-file", theirs(package)),
        "attachment": theirs(Attachment.objects.get(package=package).pk),
        **each("tariffs:pliego tariffs:compare tariffs:edit", theirs(gt.code)),
        **each("missing_values cancel_run admin:billing_run_progress api:runs-detail", theirs(run)),
        **each("admin:core_batch_file api:imports-detail api:imports-file", theirs(batch)),
        "admin:customers_meter_swap": theirs(Meter.objects.get(**mine).pk),
        "admin:customers_readingcycle_sheet": theirs(ReadingCycle.objects.get(utility=gt).pk),
        "admin:auth_user_password_change": theirs(User.objects.get(username="manager-THEIRS").pk, owner=None),
        "api:readings-detail": theirs(Reading.objects.filter(meter__contract=contract)[0].pk),
        "api:exports-detail": Rule("own", ("balances",)),
        **each(
            "api:customers-list api:contracts-list api:readings-list api:runs-list api:documents-list "
            "api:payments-list api:filings-list api:packages-list api:tariffs-in-force api:parameters-list "
            "api:charges-list api:imports-list api:uploads-list",
            Rule("own", queries=[{"contract": contract.code, "customer": contract.customer_id}]),
        ),
        "mx_gas:estimate_file": theirs(Document.objects.get(utility=gas, measures__has_key="estimate").pk),
        "mx_gas:transport": theirs(nomination.contract_id),
        "mx_gas:answer": theirs(nomination.pk),
        **each(
            "mx_gas:users mx_gas:capacity mx_gas:rationing mx_gas:rebate", Rule("own", queries=[{"utility": gas.code}])
        ),
        **each("co_creg:sheet co_creg:history co_creg:public_quality", Rule("public", ("THEIRS-CO",))),
        **each(
            "gt_cnee:prices gt_cnee:settlement gt_cnee:inde gt_cnee:fel", Rule("own", queries=[{"utility": gt.code}])
        ),
        "co_creg:batch_sheet": theirs(Batch.objects.get(utility__code="THEIRS-CO", kind="unit_costs").pk),
        **each(
            "co_creg:costs co_creg:compute co_creg:publish co_creg:alpha co_creg:minimum co_creg:balance "
            "co_creg:remuneration co_creg:quality",
            Rule("own", queries=[{"utility": "THEIRS-CO"}]),
        ),
        **admin_rules(gt),
    }


def admin_rules(gt):
    """The pages that every model has in the admin. One that adds another page must state its rule above."""
    ours, them = (User.objects.get(username=f"manager-{word}") for word in ("OURS", "THEIRS"))
    found = {}
    admin.autodiscover()
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        rows = model.objects.exclude(pk__in=visible(ours, model.objects.all()))
        row = them if model is User else visible(them, rows).last()
        assert row or model.scope.utility is None, f"{model} needs a row in tests.access.world"
        one = Rule("theirs", (row.pk,), owner=None) if row else Rule("own", (0,))
        found |= {f"{name}_{page}": Rule("own") for page in ("add", "export", "import_file")}
        found |= {f"{name}_{page}": one for page in ("history", "delete", "object")}
        found[f"{name}_change"] = Rule("theirs", one.args) if row and model is not User else one
        found[f"{name}_changelist"] = Rule("own", queries=[{"q": "THEIR", "utility": gt.pk}])
    return found


def routes(resolver, prefix="", namespace=""):
    """Each URL's name, and a function that makes its path from its arguments."""
    for each in resolver.url_patterns:
        pattern = prefix + str(each.pattern)
        if hasattr(each, "url_patterns"):
            yield from routes(each, pattern, f"{namespace}{each.namespace}:" if each.namespace else namespace)
        elif each.name:
            yield namespace + each.name, None
        elif model := re.fullmatch(r"admin/(\w+)/(\w+)/<path:object_id>/", pattern):
            yield f"admin:{model[1]}_{model[2]}_object", f"/admin/{model[1]}/{model[2]}/{{}}/"
        else:
            yield ("admin:catch_all" if pattern == "admin/(?P<url>.*)$" else pattern), "/admin/nothing"
