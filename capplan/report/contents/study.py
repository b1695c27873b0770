"""The report of a study."""

from capplan.methods.study import Study
from capplan.report.blocks import Opening, Section


def opening(study: Study) -> Opening:
    case = study.plan.case
    first, *rest = study.recommendation
    return Opening("Study", case.name, first, rest, [], None, [("Command", study.command)], case)


def sections(study: Study) -> list[Section]:
    return []
