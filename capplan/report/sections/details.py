"""The sections that any plan has."""

from capplan.report.blocks import Section
from capplan.report.sections.accounts import accounts
from capplan.report.sections.building import capacity, schedule
from capplan.report.sections.costs import costs
from capplan.report.sections.environment import environment
from capplan.report.sections.flows import flows
from capplan.report.sections.lineup import Lineup
from capplan.report.sections.places import places


def details(lineup: Lineup) -> list[Section]:
    parts = schedule, accounts, capacity, flows, places, costs, environment
    return [part(lineup) for part in parts]
