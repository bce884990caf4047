"""The notebooks in JupyterLab."""

import json
import os
import subprocess
import sys
import time

import pytest

from tranchelab.book.copies import copy_book


@pytest.fixture
def lab(browser, tmp_path):
    """A JupyterLab server of its own, with its own settings, on a copy of the book."""
    copy_book(tmp_path / "book")
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")
    environment = os.environ | dict.fromkeys(folders, str(tmp_path / "jupyter"))
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path / "book", env=environment) as server:
        try:
            while not list(tmp_path.glob("jupyter/jpserver-*-open.html")):
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            yield json.loads(next(tmp_path.glob("jupyter/jpserver-*.json")).read_text())
        finally:
            server.terminate()


def test_a_slider_moves_in_jupyterlab(page, lab, move_slider):
    chapter = "book/foundations/loss-distributions.ipynb"
    page.set_viewport_size({"width": 1400, "height": 16_000})  # Only cells in view are drawn.
    page.goto(f"{lab['url']}lab/tree/{chapter}?token={lab['token']}")
    move_slider(page.locator(".js-plotly-plot").first)
