"""The service's pages and the notebook's player in a real browser."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import cloudvista
from tests.reference import clusters
from tests.service.work import TOKEN

COLUMN = "<img src=x onerror=document.title='column'>"
CLASS = "</script><img src=x onerror=document.title='class'>"
PATIENCE = {"timeout": 90_000}


@pytest.fixture(scope="module")
def batch(guarded):
    table = pd.DataFrame(clusters(30_000, 5)).rename(columns={"x0": COLUMN}).replace("k0", CLASS)
    with cloudvista.Client(guarded.url, token=TOKEN, progress=False, timeout=180) as client:
        yield client.dataset(table, label="kind").batch(frames=30, resolution=256)


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    page.get_by_role("button", name="Sign in").click()


def assert_playing(player):
    expect(player.locator(".player")).to_have_attribute("data-loaded", "30", **PATIENCE)
    counter = player.locator(".counter")
    expect(counter).not_to_have_text(counter.inner_text(), **PATIENCE)
    colours = player.locator(".plot-area canvas").evaluate(
        """(canvas) => {
          const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          return new Set(new Uint32Array(data.buffer)).size;
        }"""
    )
    assert colours > 10


def assert_names_are_text(player):
    assert CLASS in player.locator(".legend .name").all_text_contents()
    assert player.locator(".axes text").first.text_content().startswith(COLUMN[:15])
    assert player.locator("img[src=x]").count() == 0
    assert player.locator("title").first.text_content() == "CloudVista"


def test_the_explorer_asks_for_the_token_once_and_keeps_no_copy(page, guarded, batch):
    page.goto(guarded.url)
    sign_in(page, "not the token")
    expect(page.get_by_role("dialog")).to_contain_text("That is not the token", **PATIENCE)
    sign_in(page, TOKEN)
    assert_playing(page)
    page.reload()
    assert_playing(page)
    expect(page.get_by_label("Token")).to_be_hidden()
    assert TOKEN not in str(page.context.storage_state())
    assert page.evaluate("document.cookie") == ""


def test_markup_in_names_stays_text_in_the_explorer(page, guarded, batch):
    page.goto(guarded.url)
    sign_in(page, TOKEN)
    assert_playing(page)
    page.get_by_role("button", name="Columns…").click()
    expect(page.get_by_role("dialog")).to_contain_text(COLUMN, **PATIENCE)
    assert_names_are_text(page)


def test_the_inline_player_plays_with_no_network_and_keeps_names_as_text(page, batch):
    asked = []
    page.context.set_offline(True)
    page.on("request", lambda request: asked.append(request.url))
    page.set_content(batch._repr_html_())
    assert_playing(player := page.frame_locator("iframe"))
    assert_names_are_text(player)
    expect(player.locator(".thumbnails button")).to_have_count(10)
    player.get_by_role("button", name="Coverage").click()
    expect(player.get_by_label("Play", exact=True)).to_be_visible()
    player.get_by_label("Switch theme").click()
    expect(player.locator("html")).to_have_attribute("data-theme", "dark")
    assert not [url for url in asked if not url.startswith("data:")]
    assert not page.complaints


def test_a_saved_page_plays_from_its_file(page, batch, tmp_path):
    batch.save(path := tmp_path / "tour.html")
    page.goto(path.as_uri())
    assert_playing(page)


def test_the_api_page_renders_from_the_service_alone(page, guarded):
    foreign = []

    def refuse(route):
        foreign.append(route.request.url)
        route.abort()

    page.route(lambda url: not url.startswith(guarded.url), refuse)
    page.goto(f"{guarded.url}/docs")
    page.get_by_text("Create Batch").click()
    expect(page.locator(".opblock-body")).to_contain_text("DATASET_ID", **PATIENCE)
    assert not foreign
    assert not page.complaints
