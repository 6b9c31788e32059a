"""A contract is one load centre."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.db.models import Q

from regime_kit.app import ContractProfile, Load, Row
from regime_kit.rules import Choice, Column, Message, Number, Text, fold
from regimes.mx_sur.models import Node
from regimes.mx_sur.places import node_name, place_name
from regimes.mx_sur.rules.market import TIME_ZONES
from regimes.mx_sur.services import services_of, spell_warnings

FROM_CATALOGUE = Message("If empty, it is taken from CENACE's node catalogue.")
SYSTEM = Choice(tuple(TIME_ZONES))
VOLTAGES = {"GDMTO": (1, 35), "GDMTH": (1, 35), "DIST": (35, 220), "DIT": (220, 1000)}
BY_THE_MONTH = ("tariff", "voltage_kv", "division", "discount")
LOOKED_UP = ("system", "division", "control_region")


class LoadProfile(ContractProfile):
    cycles = ("monthly",)
    usual_columns = ("contracted_kw", "load_name")
    fixed_columns = (
        Column(
            "service",
            Message("Service"),
            Text(40),
            headers="servicio",
            help=Message("The same code for all the loads of one customer in one spell of supply."),
        ),
        Column(
            "load_name", Message("Name of the load"), Text(), required=False, headers="denominación|nombre de la carga"
        ),
    )
    dated_columns = (
        Column("node", Message("Node or load zone"), Text(60), headers="nodo|nodop|clave del nodo|zona de carga"),
        Column(
            "voltage_kv",
            Message("Voltage (kV)"),
            Number(above=0, most=1000),
            headers="tensión|tensión kv|nivel de tensión",
        ),
        Column("system", Message("System"), SYSTEM, required=False, headers="sistema", help=FROM_CATALOGUE),
        Column("division", Message("Division"), Text(60), required=False, help=FROM_CATALOGUE),
        Column(
            "control_region",
            Message("Control region"),
            Text(60),
            required=False,
            headers="gerencia de control regional|gerencia|región de control|región",
            help=FROM_CATALOGUE,
        ),
        Column(
            "loss_factor",
            Message("Loss factor"),
            Number(least=1, most=Decimal("1.5")),
            required=False,
            headers="factor de pérdidas",
            help=Message("Settled energy over metered, such as 1.06. It counts where a statement has no settled MWh."),
        ),
        Column(
            "discount",
            Message("Agreed discount"),
            Number(least=0, most=1),
            required=False,
            headers="descuento",
            help=Message("A fraction of the bill before VAT: 0.05 is five per cent."),
        ),
        Column(
            "discount_registration",
            Message("Discount's registration with the regulator"),
            Text(100),
            required=False,
            headers="registro del descuento",
        ),
    )

    def complete(self, load: Load, rows: Sequence[Row]) -> None:
        for row in rows:
            row["node"] = node_name(row["node"])
        catalogue = _catalogue({row["node"] for row in rows}, load.revision)
        for row in rows:
            known = catalogue.get(row["node"], {})
            moved = row["node"] != row.stored.get("node")
            for name in LOOKED_UP:
                if moved and name in known and not load.table.states(row, name):
                    row[name] = None
                row[name] = place_name(row.get(name) or known.get(name, "")) or None
                if moved and fold(known.get(name, "")) not in ("", fold(row[name] or "")):
                    load.warn(
                        Message("The catalogue places node %(node)s in %(place)s.", node=row["node"], place=known[name])
                    )
            _warn_of_slips(load, row)
            for name in ("system", "division"):
                if not row[name]:
                    cause = Message(
                        "the node catalogue does not give it for %(node)s. Fill it in, or import the catalogue.",
                        node=row["node"],
                    )
                    load.fail(row, name, cause)
            if not row.get("contracted_kw"):
                load.fail(row, "contracted_kw", Message("a load needs a contracted demand above zero."))

    def check(self, load: Load, rows: Mapping[str, Row]) -> None:
        services = services_of(load.utility)
        for code in sorted({row["service"] for row in rows.values()}):
            service = services[code]
            for warning in spell_warnings(service, services.values()):
                load.warn(warning)
            if len(tax_ids := sorted({holder.tax_id for holder in service.holders})) > 1:
                cause = Message(
                    "service %(service)s would have several customers: %(tax_ids)s. Give each its own service.",
                    service=service.code,
                    tax_ids=", ".join(tax_ids),
                )
                load.fail([rows[each.code] for each in service.loads if each.code in rows][-1], "service", cause)


def _warn_of_slips(load: Load, row: Row) -> None:
    low, high = VOLTAGES[row["tariff"]]
    if not low <= row["voltage_kv"] <= high:
        load.warn(
            Message(
                "%(contract)s: %(kv)s kV is unusual for tariff %(tariff)s.",
                contract=row["contract"],
                kv=row["voltage_kv"],
                tariff=row["tariff"],
            )
        )
    since = row.get("valid_from")
    if (
        since
        and since != row["start"]
        and since.day != 1
        and any(row.get(name) != row.stored.get(name) for name in BY_THE_MONTH)
    ):
        load.warn(
            Message(
                "%(contract)s: a new tariff, voltage, division or discount applies from the next month.",
                contract=row["contract"],
            )
        )


def _catalogue(names: set[str], revision: int) -> dict[str, dict[str, str]]:
    """What the catalogue says of each node, and of each load zone where all its nodes agree."""
    rows = Node.objects.as_of(revision).filter(Q(code__in=names) | Q(load_zone__in=names))
    members = defaultdict(list)
    for node in {node.code: node for node in rows}.values():
        members[node.code].append(node)
        members[node.load_zone].append(node)
    return {
        name: {
            field: values.pop()
            for field in LOOKED_UP
            if len(values := {getattr(node, field) for node in nodes} - {""}) == 1
        }
        for name, nodes in members.items()
    }
