from customers.models.contracts import Contract, Customer, PortalAccess, ReadingCycle, Terms
from customers.models.meters import Acceptance, IntervalDay, Meter, Reading

__all__ = [
    "Acceptance",
    "Contract",
    "Customer",
    "IntervalDay",
    "Meter",
    "PortalAccess",
    "Reading",
    "ReadingCycle",
    "Terms",
]
