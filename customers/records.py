"""A contract as one flat record, with the columns of the `contracts` import kind."""

from typing import Any

from customers.models import Contract, Terms
from customers.profiles import ContractProfile


def record_of(contract: Contract, terms: Terms, profile: ContractProfile) -> dict[str, Any]:
    stored = contract.attributes | terms.attributes
    return {
        "contract": contract.code,
        "customer": contract.customer.name,
        "tax_id": contract.customer.tax_id,
        "email": contract.email or contract.customer.email or None,
        "phone": contract.customer.phone or None,
        "start": contract.start_date,
        "end": contract.end_date,
        "address": contract.address or None,
        "tariff": terms.tariff,
        "contracted_kw": terms.contracted_kw,
        "cycle": terms.cycle,
        **({"metering": terms.metering, "route": contract.route and contract.route.code} if profile.meterings else {}),
        **{
            column.name: column.type.parse(stored[column.name], ".") if column.name in stored else None
            for column in (*profile.fixed_columns, *profile.dated_columns)
        },
    }
