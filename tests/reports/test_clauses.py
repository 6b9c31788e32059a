import ast

import pytest

from billing.rating.rater import RATERS
from core.regimes import REGIMES
from reports import clauses
from tests.acts import PROJECT, person, run, words

# A utility with its own tariffs alone has no regulation to map.
MAPPED = sorted(code for code in REGIMES if (PROJECT / "regimes" / code).is_dir() and code != "custom")


def defined_in(path):
    nodes = list(ast.walk(ast.parse((PROJECT / path).read_text())))
    return {getattr(each, "name", None) for each in nodes} | {each.id for each in nodes if isinstance(each, ast.Name)}


@pytest.mark.parametrize("regime", MAPPED)
def test_a_map_names_code_and_tests_that_exist_and_is_in_both_languages_and_the_docs(regime):
    own = clauses.clauses_of(regime)
    assert len({each.id for each in own}) == len(own) > 10
    for each in own:
        assert (set(each.subject), set(each.note) or {"es", "en"}) == ({"es", "en"}, {"es", "en"}), each.id
        assert bool(each.code) == (each.status in ("covered", "partial")), each.id
        assert each.tests if each.status == "covered" else each.note or each.status == "no_rule", each.id
        for path, _, name in (place.partition("::") for place in (*each.code, *each.tests)):
            assert name in defined_in(path) if name else (PROJECT / path).exists(), (each.id, path, name)
    assert (PROJECT / f"docs/clauses/{regime}.md").read_text() == "\n".join(clauses.markdown(regime)) + "\n"


@pytest.mark.parametrize("regime", MAPPED)
def test_accounts_and_deadlines_cite_only_clauses_of_the_map(regime):
    rater = RATERS[regime]
    rules = filter(None, [rater.accounts.cut_off, rater.debit_limit, *REGIMES[regime].deadlines.values()])
    assert {*rater.accounts.clauses.values(), *(each.clause for each in rules)} <= clauses.citations(regime)


def test_a_line_that_cites_a_clause_outside_the_map_is_noticed(sur, monkeypatch, uncharted):
    """Every test that rates a bill makes this check; see `conftest`."""
    known = clauses.citations("mx_sur")
    monkeypatch.setattr(clauses, "citations", lambda regime: known - {"A/032/2021 §2.3"})
    run(sur, "bill", "2023-02")
    assert uncharted() == {("mx_sur", "A/032/2021 §2.3")}
    monkeypatch.undo()


def test_a_regulator_goes_from_a_line_to_its_clause(sur, english):
    run(sur, "bill", "2023-02")
    client = english(person("cre", sur, "regulator"))
    link = "/clauses/?regime=mx_sur&amp;clause=A/032/2021%20%C2%A72.3"
    assert link in client.get(f"/documents/{sur.document_set.get().pk}/lines/4/").text
    page = words(client.get(link.replace("&amp;", "&")))
    assert "A/032/2021 §2.3" in page
    assert "§2.4" not in page
    assert "regulated.py::certificates" in page
