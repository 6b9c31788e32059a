"""Anexo D §7.1: a seasonal ARIMA forecast of the next period's use.

The CRE's own orders are not at hand. This fits each of `ORDERS`, with a seasonal difference and a seasonal moving
average, to log(1 + m³), and keeps the one with the least AICc. The model holds if the fit converged and its residuals
pass Ljung-Box (independence) and Jarque-Bera (normality) at `LEVEL`.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

# All take the same differences, so that their AICc compare.
ORDERS = ((1, 0, 0), (0, 0, 1), (1, 0, 1))
LEVEL = Decimal("0.05")


@dataclass(frozen=True)
class Fit:
    model: str
    # Whole m³, as a dial shows them. No float leaves this module.
    forecast: Decimal
    ljung_box: Decimal
    jarque_bera: Decimal

    @property
    def holds(self) -> bool:
        return min(self.ljung_box, self.jarque_bera) >= LEVEL


def fit(series: Sequence[Decimal], season: int) -> Fit | None:
    """None if no model converges."""
    logs = [math.log1p(max(each, Decimal(0))) for each in series]
    changes = [now - before for before, now in zip(logs, logs[season:], strict=False)]
    if len(set(changes)) < 2:
        return None
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    fitted = []
    with warnings.catch_warnings(action="ignore"):
        for order in ORDERS:
            try:
                model = SARIMAX(changes, order=order, seasonal_order=(0, 0, 1, season), concentrate_scale=True)
                result = model.fit(disp=False, maxiter=100, cov_type="none")
            except (ValueError, ArithmeticError):
                continue
            if result.mle_retvals["converged"] and math.isfinite(result.aicc):
                fitted.append((result.aicc, order, result))
        if not fitted:
            return None
        _, order, best = min(fitted, key=lambda each: each[0])
        independent = best.test_serial_correlation("ljungbox", df_adjust=True, lags=max(season, 6))[0, 1, -1]
        normal = best.test_normality("jarquebera")[0, 1]
        forecast = logs[-season] + best.forecast(1)[0]
    if not all(map(math.isfinite, (independent, normal, forecast))):
        return None
    name = f"SARIMA({order[0]},0,{order[2]})(0,1,1)[{season}]"
    return Fit(
        name, Decimal(round(max(math.expm1(forecast), 0))), Decimal(f"{independent:.4f}"), Decimal(f"{normal:.4f}")
    )
