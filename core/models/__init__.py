import core.storage.database  # noqa: F401 - registers the `any` lookup
from core.models.access_log import AccessRecord
from core.models.alerts import Alert
from core.models.batches import Batch
from core.models.calendars import Calendar, CalendarDay
from core.models.milestones import Milestone
from core.models.people import Membership, User
from core.models.second_factors import AppDevice
from core.models.uploads import SavedMapping, Upload
from core.models.utilities import Utility

__all__ = [
    "AccessRecord",
    "Alert",
    "AppDevice",
    "Batch",
    "Calendar",
    "CalendarDay",
    "Membership",
    "Milestone",
    "SavedMapping",
    "Upload",
    "User",
    "Utility",
]
