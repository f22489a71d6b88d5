"""What becomes of a test that asks for real data."""

import pytest

import shared_data

ENDINGS = (pytest.fail.Exception, pytest.skip.Exception)


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("variable", "ending"), [("LITHOFIELD_REQUIRE_DATA", pytest.fail.Exception), ("CI", pytest.skip.Exception)]
)
def test_missing_data_fail_only_where_they_are_required(variable, ending, monkeypatch):
    monkeypatch.delenv("LITHOFIELD_REQUIRE_DATA", raising=False)
    monkeypatch.setenv(variable, "1")
    with pytest.raises(ENDINGS, match=r"needs \.\./shared/absent\.csv") as raised:
        shared_data.shared("absent.csv")
    assert raised.type is ending


def test_the_data_are_refused_to_a_test_without_the_marker():
    with pytest.raises(ENDINGS, match=r"pytest\.mark\.real_data") as raised:
        shared_data.shared("data")
    assert raised.type is pytest.fail.Exception
