import pytest

from lithofield.support.files import draft_of
from lithofield.support.messages import Messages, Rows, as_texts


def test_messages_become_lines_in_order_and_each_once():
    messages = Messages()
    messages.note("named by '{rows}'.", subject="a.csv")
    messages.warn(Rows((("a.csv", (3, 7)), ("b.csv", (1,)))), ": odd.")
    messages.conflict("both.")
    messages.conflict("both.")
    messages.headline("First.")
    assert as_texts(messages) == (
        "First.",
        "a.csv: named by '{rows}'.",
        "Warning: a.csv rows 3, 7; b.csv row 1: odd.",
        "Conflict: both.",
    )


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    path = tmp_path / "kept.txt"
    path.write_text("old")
    with pytest.raises(ZeroDivisionError), draft_of(path) as draft:
        draft.write_text("half")
        raise ZeroDivisionError
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("kept.txt", "old")]
