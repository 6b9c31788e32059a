"""The CUI and the codes of municipalities, by SAT's FEL rules, 5.1.4 and 5.1.5."""

import re

# How many each department has, from 01 to 22. SAT adds to it when a municipality is created.
MUNICIPALITIES = (17, 8, 16, 16, 14, 14, 19, 8, 24, 21, 9, 30, 32, 21, 8, 17, 14, 5, 11, 11, 7, 17)
FINAL_CONSUMER = "CF"
# SAT certifies no invoice to CF of this many quetzales or more.
CF_CEILING = 2500


def is_a_place(code: str) -> bool:
    """Two digits of the department, and two of the municipality."""
    if not re.fullmatch("[0-9]{4}", code) or not 1 <= int(code[:2]) <= len(MUNICIPALITIES):
        return False
    return 1 <= int(code[2:]) <= MUNICIPALITIES[int(code[:2]) - 1]


def is_a_cui(digits: str) -> bool:
    """Eight digits, their check digit, and the place of birth."""
    if not re.fullmatch("[0-9]{13}", digits):
        return False
    total = sum(int(digit) * weight for weight, digit in enumerate(reversed(digits[:8]), 2))
    return total * 10 % 11 == int(digits[8]) and is_a_place(digits[9:])
