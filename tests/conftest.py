"""Most passes run on the embedded runner. One Spark, one server and one browser serve the rest."""

import os
import shutil
import uuid
from pathlib import Path

import hypothesis
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from cloudvista.operations.batches import BATCHES
from cloudvista.operations.datasets import make_dataset, open_checked
from cloudvista.operations.kind import Target
from cloudvista.operations.session import LocalSession
from cloudvista.runners.progress import Progress
from cloudvista.schemas import BatchOptions, DatasetOptions, parse
from cloudvista.settings import load_settings
from tests.processes import ROOT, Server
from tests.service.work import TOKEN

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60
)
hypothesis.settings.load_profile("seeded")

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker gets a whole file, or all the users of a fixture that starts a JVM."""
    for item in items:
        shared = [name for name in ("spark_context", "guarded") if name in item.fixturenames]
        item.add_marker(pytest.mark.xdist_group(shared[0] if shared else item.location[0]))


@pytest.fixture(scope="session", autouse=True)
def _own_environment(tmp_path_factory):
    """Neither read the user's settings nor write to their cache."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("CLOUDVISTA_", "AWS_"))]:
            patch.delenv(name)
        patch.setenv("CLOUDVISTA_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def spark_context():
    with LocalSession(load_settings(engine="spark")) as session:
        yield session.engine.spark.context


class Passes:
    """Runs the real passes on a path, or on a dict of columns that it first saves as Parquet."""

    def __init__(self, folder):
        self.folder = folder

    def dataset(self, table, *, partitions=None, **options):
        with LocalSession(load_settings(engine="embedded", partitions=partitions)) as session:
            return self._dataset(session, table, options)

    def profile(self, table, **options):
        return self.dataset(table, **options).description.profile

    def batch(self, table, *, engine="embedded", partitions=None, **options):
        """Takes the options of both the dataset and the tour."""
        tour = {name: options.pop(name) for name in BatchOptions.model_fields if name in options}
        target = str(self.folder / uuid.uuid4().hex)
        with LocalSession(load_settings(engine=engine, partitions=partitions)) as session:
            dataset = self._dataset(session, table, options)
            asked = parse(BatchOptions, tour)
            return BATCHES.run(session, dataset, asked, Target(target), Progress())

    def _dataset(self, session, table, options):
        if isinstance(table, dict | pa.Table):
            path = self.folder / f"{uuid.uuid4().hex}.parquet"
            pq.write_table(pa.table(table), path)
            table = path
        asked = parse(DatasetOptions, options)
        return make_dataset(session, open_checked(str(table), asked), asked, Progress())


@pytest.fixture(scope="session")
def passes(tmp_path_factory):
    return Passes(tmp_path_factory.mktemp("passes"))


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="session")
def guarded(tmp_path_factory):
    """A server with a token, tight limits, and two cores, so that long work is long anywhere."""
    settings = {
        "MASTER": "local[2]",
        "TOKEN": TOKEN,
        "ALLOWED_HOSTS": "vista.example, other.example",
        "CORS_ORIGINS": '["https://friend.example"]',
        "MAX_UPLOAD_BYTES": "2000000",
        "MAX_QUEUED": "2",
    }
    env = {f"CLOUDVISTA_{name}": value for name, value in settings.items()}
    with Server(tmp_path_factory.mktemp("guarded"), env=env) as running:
        yield running


@pytest.fixture(scope="session")
def shared_data():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public sample tables in ../shared/data are not here")
    return folder


@pytest.fixture(scope="module")
def browser():
    """Per module, since Playwright keeps an event loop running in this thread."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        places = [os.environ.get("CHROMIUM"), *map(shutil.which, BROWSERS), MAC_CHROME]
        places.append(playwright.chromium.executable_path)
        if not (path := next((place for place in places if place and Path(place).exists()), None)):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(
                "no browser: install Chromium (apt install chromium), or run "
                ".venv/bin/playwright install chromium, or set CHROMIUM to its path"
            )
        quiet = ["background-networking", "component-update", "sync", "quic"]
        yield playwright.chromium.launch(
            executable_path=path, args=[f"--disable-{part}" for part in quiet]
        )


@pytest.fixture
def page(browser):
    """A page that must end with no script error. `page.complaints` holds its console errors."""
    context = browser.new_context(viewport={"width": 1360, "height": 850})
    context.set_default_timeout(90_000)
    page, crashes = context.new_page(), []
    page.complaints = []
    page.on("pageerror", crashes.append)
    page.on("console", lambda note: note.type == "error" and page.complaints.append(note.text))
    yield page
    context.close()
    assert not crashes
