from customers.models.contacts import Attempt, Contact
from customers.models.contracts import Contract, Customer, Invitation, PortalAccess, ReadingCycle, Terms
from customers.models.meters import Acceptance, IntervalDay, Meter, Reading
from customers.models.requests import Disconnection, RequestNote, ServiceRequest
from customers.models.visits import Visit

__all__ = [
    "Acceptance",
    "Attempt",
    "Contact",
    "Contract",
    "Customer",
    "Disconnection",
    "IntervalDay",
    "Invitation",
    "Meter",
    "PortalAccess",
    "Reading",
    "ReadingCycle",
    "RequestNote",
    "ServiceRequest",
    "Terms",
    "Visit",
]
