"""The explorer's dialog for a new table, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

ROWS = [f"{i + 1};{i % 7},5;{i * i};{'?' if i == 3 else i % 9};{'ab'[i % 2]}" for i in range(40)]
TABLE = "\n".join(["Survey 2020", "", "id;height;<b>mass</b>;age;kind", *ROWS, ""])
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
}"""


@pytest.fixture
def drop(page, server):
    """Drop a file on the explorer, and return the dialog."""
    names = set()

    def drop(name, text):
        names.add(name)
        page.goto(server.url)
        page.get_by_role("heading", name="CloudVista").wait_for()
        page.evaluate(DROP, [name, text])
        return page.get_by_role("dialog", name="Columns")

    yield drop
    for item in server.http.get("/v1/datasets").json()["items"]:
        if item["name"] in names:
            server.http.delete(f"/v1/datasets/{item['id']}?cascade=true")


def registered(server, name):
    items = server.http.get("/v1/datasets").json()["items"]
    return [(item["columns"], item["label"]) for item in items if item["name"] == name]


def test_a_dropped_file_shows_its_profile(drop, page):
    dialog = drop("shown.csv", TABLE)
    expect(dialog).to_contain_text("40 rows × 3 columns")
    expect(dialog).to_contain_text("separated by semicolon, decimal comma")
    expect(dialog).to_contain_text("Skipped 1 line above the data: 'Survey 2020'")
    expect(dialog.get_by_role("row", name="Use height")).to_contain_text("0.5 to 6.5")
    expect(dialog.get_by_role("row", name="Use id")).to_contain_text("a row id")
    expect(dialog.get_by_role("rowheader", name="<b>mass</b>")).to_be_visible()
    expect(dialog.locator("svg.histogram")).to_have_count(3)
    assert page.complaints == []


def test_the_chosen_columns_and_label_make_the_dataset(drop, server):
    dialog = drop("chosen.csv", TABLE)
    dialog.get_by_label("Use age").uncheck()
    dialog.get_by_role("combobox", name="Label").select_option("kind")
    dialog.get_by_role("button", name="Apply").click()
    expect(dialog).to_contain_text("40 rows × 2 columns")
    assert registered(server, "chosen.csv") == [(["height", "<b>mass</b>"], "kind")]

    dialog.get_by_label("Use id").check()
    dialog.get_by_role("button", name="Make tour").click()
    expect(dialog).to_be_hidden()
    assert registered(server, "chosen.csv") == [(["id", "height", "<b>mass</b>"], "kind")]


def test_a_table_that_was_there_before_stays_when_other_columns_are_chosen(drop, server):
    expect(drop("shared.csv", TABLE)).to_contain_text("40 rows × 3 columns")
    dialog = drop("shared.csv", TABLE)
    dialog.get_by_label("Use age").uncheck()
    dialog.get_by_role("button", name="Apply").click()
    expect(dialog).to_contain_text("40 rows × 2 columns")
    assert [len(columns) for columns, _ in registered(server, "shared.csv")] == [2, 3]


def test_a_refused_file_is_read_once_the_remedy_is_chosen(drop):
    dialog = drop("broken.csv", TABLE.replace(ROWS[5], "6;1"))
    expect(dialog.get_by_role("status")).to_contain_text(re.compile("broken.csv line 9 has 2 val"))
    dialog.get_by_label("Malformed rows").select_option("skip")
    dialog.get_by_role("button", name="Apply").click()
    expect(dialog).to_contain_text("39 rows × 3 columns")
    expect(dialog).to_contain_text("Malformed rows skipped: 1")


def test_a_refused_choice_leaves_the_form_as_it_was(drop):
    dialog = drop("narrow.csv", TABLE)
    for name in "height", "age":
        dialog.get_by_label(f"Use {name}").uncheck()
    dialog.get_by_role("button", name="Apply").click()
    expect(dialog.get_by_role("status")).to_contain_text("two numeric columns are needed")
    expect(dialog.get_by_label("Use height")).not_to_be_checked()
    dialog.get_by_label("Use age").check()
    dialog.get_by_role("button", name="Apply").click()
    expect(dialog).to_contain_text("40 rows × 2 columns")


def test_preparing_is_shown_and_one_of_its_transforms_can_be_undone(drop):
    rows = [f"{1.05**i:.2f},{i % 13},{i * 7 % 31},1" for i in range(200)]
    dialog = drop("prepared.csv", "\n".join(["income,x,y,same", *rows]))
    dialog.get_by_role("combobox", name="Prepare").select_option("auto")
    dialog.get_by_role("button", name="Apply").click()
    expect(dialog).to_contain_text("Left out 'same' (constant)")
    expect(dialog.get_by_role("row", name="Use income")).to_contain_text("log")
    dialog.get_by_text("How the columns are scaled").click()
    dialog.get_by_label("Transforms").fill("income=none, x=sqrt")
    dialog.get_by_role("button", name="Apply").click()
    expect(dialog.get_by_role("row", name="Use x")).to_contain_text("sqrt")
    expect(dialog.get_by_role("row", name="Use income")).not_to_contain_text("log")
