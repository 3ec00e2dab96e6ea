import nbformat
from nbclient import NotebookClient

from tests.processes import ROOT


def test_the_example_notebook_runs_and_shows_the_player(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("<iframe" in output.get("data", {}).get("text/html", "") for output in outputs)
    assert (tmp_path / "tour.gif").read_bytes().startswith(b"GIF89a")
