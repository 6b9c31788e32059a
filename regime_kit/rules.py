"""What a regime's rules are written with. None of it needs Django, a database or a clock."""

from billing.rating import shares
from billing.rating.citations import cited, undocumented
from billing.rating.explanations import charge_input, pliego_tables, usage_tables
from billing.rating.schedules.worksheet import SheetOf, Worksheet
from billing.values import account_rules, taxed_items
from billing.values.account_rules import (
    CONCEPTS,
    LATE_INTEREST,
    MONTHLY_RATE,
    OUTAGE,
    RECONNECTION,
    AccountRules,
    CutOffRule,
    OutageBasis,
)
from billing.values.billing_period import BillingPeriod
from billing.values.determinants import Determinants
from billing.values.lines import Explanation, Heading, Input, Line, Rating, Table
from billing.values.problems import Held, Problem
from core.files.columns import Amount, CellType, Choice, Column, Day, Month, Number, Prose, Text, YesNo
from core.files.grids import Cell, as_text
from core.values.figures import NumberStyle
from core.values.messages import Message, Refused, counted, listing, pack, unpack
from core.values.money import WIDE, ZERO, Exact, exact_sum, product, rounded, split, trimmed
from core.values.periods import (
    DAY,
    Period,
    add_months,
    hours_in_day,
    month_name,
    months_between,
    months_in,
    name_days,
    parse_month,
    runs_of,
)
from core.values.provenance import Origin, Sourced, Standing
from core.values.rule_versions import LATEST, MONTHS_BY_DAYS, RuleChange, RulesVersion
from core.values.text import fold, squash
from core.values.value_class import value_class
from customers.facts import CYCLE_MONTHS, ContractFacts, TermsFacts
from customers.metering.cycles import is_a_check, months_billed, whole_cycles
from customers.metering.usage import (
    BANDS,
    CAPACITIVE,
    CUMULATIVE,
    ELECTRIC_REGISTERS,
    EXPORT,
    PARTLY_REACTIVE,
    PEAK,
    DayUse,
    HourUse,
    Usage,
    is_band,
)
from tariffs.blocks import Ladder, block_name
from tariffs.catalogue import CATALOGUES, Catalogue, ParameterSpec, one_of, unscoped
from tariffs.formulas import Name, parse as parse_formula
from tariffs.pliego import Definition, Pliego
from tariffs.schedules.rules import BY_DAY, ISSUE_DATE, Base, Offered, ScheduleRules, Template
from tariffs.timeline import PARAMETER, Absence, ValueBook, Wanted
from tariffs.unit_errors import unit_error_of
