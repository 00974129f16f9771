"""The briefing: one HTML file that stands alone and prints well."""

from qvar_web.report.briefing import briefing_for_link
from qvar_web.report.route import add_report_route

__all__ = ["add_report_route", "briefing_for_link"]
