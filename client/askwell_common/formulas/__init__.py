"""Formulas and conditions that users write. They are parsed against an allow-list, never run."""

from askwell_common.formulas.parser import parse_condition, parse_formula
from askwell_common.formulas.tree import Formula

__all__ = ["Formula", "parse_condition", "parse_formula"]
