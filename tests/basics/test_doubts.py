import pickle
import warnings

import pytest

from bfsp.basics.doubts import Answer, Doubt, OpenDoubtError, doubt_in
from bfsp.basics.errors import InputWarning

DOUBT = Doubt(
    "column",
    "'Lot' may be no machine",
    (
        Answer("if it is", {"columns": ("Lot", "Spot weld")}),
        Answer("if it counts pieces", {"quantity": "Lot", "empty_as_zero": True}),
    ),
)


def test_the_text_has_a_flag_for_each_keyword():
    assert str(DOUBT) == (
        "'Lot' may be no machine. Use --columns \"Lot,Spot weld\" if it is, "
        "or --quantity Lot --empty-as-zero if it counts pieces"
    )
    assert str(Doubt("row", "row 3 is odd", (Answer("mend it"),))) == "row 3 is odd. Mend it"


def test_a_warning_carries_the_doubt():
    with pytest.warns(InputWarning, match="Use --columns") as caught:
        warnings.warn(InputWarning(DOUBT), stacklevel=1)
    assert doubt_in(caught[0].message) == DOUBT
    assert doubt_in(InputWarning("words")) == Doubt("other", "words")


def test_an_open_doubt_lists_its_answers_and_survives_a_pickle():
    error = pickle.loads(pickle.dumps(OpenDoubtError(DOUBT)))
    assert {error.doubt} == {DOUBT}
    assert str(error).splitlines()[1] == '  --columns "Lot,Spot weld"  if it is'
