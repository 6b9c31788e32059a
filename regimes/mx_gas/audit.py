"""The mistakes that an audit tries on a wrong bill."""

from regime_kit.app import Auditor


class GasAuditor(Auditor):
    measured_parameters = ("calorific_value",)
