import pytest

from capplan.case.checks.totals import is_plain_total, is_total

PLAIN = (
    "Total|TOTAL:|Total capacity|All districts|Summe|Gesamt|Totaal|Totale|Grand total|合計|Jumlah|"
    "Sub-total|Sous-total|Total général|Итого|Yhteensä|Ogółem|Total (t)|2024-01-01 Total|Sum|All|"
    "City total|Tổng cộng|합계|Σύνολο|कुल"
)
QUALIFIED = "North total|Total North|Subtotal - Jan|Summe Nord|北区合計|Total for March 2024"
NAMES = (
    "Totalgaz plant|Allendale|All Saints|Sumner|Summit County|Total Recycling Ltd|Som Valley|"
    "Grand Rapids|City|2024||Totnes|Whole Foods|設計"
)


@pytest.mark.parametrize("label", PLAIN.split("|"))
def test_a_plain_total(label):
    assert is_total(label)
    assert is_plain_total(label)


@pytest.mark.parametrize("label", QUALIFIED.split("|"))
def test_a_total_of_something_named(label):
    assert is_total(label)
    assert not is_plain_total(label)


@pytest.mark.parametrize("label", NAMES.split("|"))
def test_a_real_name_is_no_total(label):
    assert not is_total(label)
