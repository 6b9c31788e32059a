"""CENACE's Catálogo de NodosP, as downloaded."""

from collections.abc import Sequence

from regime_kit.app import Approval, ImportKind, Load, Regime
from regime_kit.rules import Column, Message, Text
from regimes.mx_sur.contracts import SYSTEM
from regimes.mx_sur.models import Node
from regimes.mx_sur.places import node_name, place_name

FIELDS = ("name", "system", "control_region", "load_zone", "division")


class Nodes(ImportKind):
    name = "nodes"
    title = Message("CENACE's node catalogue")
    regime = "mx_sur"
    needs_utility = False
    foreign_layout = True
    approval = Approval.IF_IT_OVERRIDES

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        return (
            Column("node", Message("Node"), Text(60), headers="clave|clave del nodo|nodo"),
            Column("name", Message("Name"), Text(), required=False, headers="nombre"),
            Column("system", Message("System"), SYSTEM, headers="sistema"),
            Column("control_region", Message("Control region"), Text(60), headers="centro de control regional"),
            Column("load_zone", Message("Load zone"), Text(60), required=False, headers="zona de carga"),
            Column("division", Message("Division"), Text(60), headers="gerencia divisional de distribución"),
        )

    def load(self, load: Load) -> None:
        known = {row.pop("code"): row for row in Node.objects.as_of(load.revision).values("code", *FIELDS)}
        fresh = []
        for code, row in load.distinct(lambda row: node_name(row["node"])).items():
            fields = {
                "name": row.get("name") or "",
                "system": row["system"],
                "control_region": place_name(row["control_region"]),
                "load_zone": node_name(place_name(row.get("load_zone") or "")),
                "division": place_name(row["division"]),
            }
            if load.compare(code, known.get(code), fields):
                fresh.append(Node(batch=load.batch, code=code, **fields))
        Node.objects.bulk_create(fresh, batch_size=2000)
