"""The built site, served on 127.0.0.1 and opened in headless Chromium.

These tests run only under ``-m browser``. They build the site, unless SITE names a built one.
If SCREENSHOTS names a folder, pictures of the pages are left there.
"""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
PATIENCE = 120_000  # milliseconds


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.path.endswith("search/main.js"):  # it would index the whole manual on every page
            self.send_response(200)
            self.end_headers()
        else:
            super().do_GET()

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    if "SITE" in os.environ:
        return Path(os.environ["SITE"])
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "-d", folder], cwd=ROOT, check=True)
    return folder


@pytest.fixture(scope="session")
def address(site):
    """The site is not at the server's root, as on a host of many projects."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=site.parent)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture(scope="session")
def watched(browser, address):
    """Opens a tab in which any error, missing file or request to another host fails the test."""

    @contextmanager
    def tab():
        faults = []

        def note(request):
            if not request.url.startswith(address):
                faults.append(f"outside the site: {request.url}")

        with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
            context.set_default_timeout(PATIENCE)
            context.on("request", note)
            context.on("console", lambda m: m.type == "error" and faults.append((m.text, page.url)))
            context.on("weberror", lambda error: faults.append(error.error))
            page = context.new_page()
            yield page
        assert faults == []

    return tab


@pytest.fixture(scope="session")
def photograph():
    def take(page, name):
        if "SCREENSHOTS" in os.environ:
            page.screenshot(path=Path(os.environ["SCREENSHOTS"], f"{name}.png"), full_page=True)

    return take
