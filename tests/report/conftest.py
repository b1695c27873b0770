import datetime

import pytest

import capplan
from tests.report.support import PLANT, awkward

KINDS = ("study", "solve", "alternatives", "simulate", "bounds", "hedge", "compare", "sensitivity")
KINDS += ("frontier", "strategies")


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    """One of every kind, all with awkward names."""
    case = capplan.load(awkward())
    quick = {"runs": 60, "workers": 1}
    arguments = {"study": quick, "simulate": quick, "hedge": quick, "alternatives": {"within": 0.5}}
    arguments |= {kind: {"workers": 1} for kind in KINDS[-4:]}
    found = {kind: getattr(capplan, kind)(case, **arguments.get(kind, {})) for kind in KINDS}

    history = tmp_path_factory.mktemp("records") / "history.csv"
    days = (datetime.date(2020, 1, 1) + datetime.timedelta(day) for day in range(800))
    name = PLANT.replace('"', '""')
    rows = (f'{day},"{name}",{10 + day.month + day.day % 3}\n' for day in days)
    history.write_text("day,site,weight\n" + "".join(rows), encoding="utf-8")
    return found | {"fit": capplan.fit(history, date="day", weight="weight", unit="t", by="site")}


@pytest.fixture(params=[*KINDS, "fit"])
def result(request, results):
    return results[request.param]


@pytest.fixture(scope="session")
def riverbend():
    return capplan.solve(capplan.load("riverbend"))
