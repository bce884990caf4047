"""The last chapter promises to run when its two paths are changed."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient

CHAPTER = Path(__file__).parents[2] / "book/further/your-own-data.ipynb"


def test_it_runs_on_another_readers_files(tmp_path):
    """Simulated names in a workbook, and running spreads with no index in a European CSV."""
    spreads = 1.0 * np.random.default_rng(1).permutation(np.geomspace(15, 105, 100))
    names = ["=1+1", "<b>", "NA", *(f"Firm {k}" for k in range(97))]
    spreads[:3] = 110
    with pd.ExcelWriter(tmp_path / "names.xlsx", engine="openpyxl") as writer:
        pd.DataFrame({"Issuer": names, "Spread": spreads}).to_excel(writer, index=False)
        writer.book.active["A2"].data_type = "s"
    rows = "Tranche;Upfront;Running|7-10%;;27,5|0-3%;35 7/8;500|3-7%;;107,75|10-15%;;12,5"
    (tmp_path / "quotes.csv").write_text(rows.replace("|", "\n"))
    notebook = nbformat.read(CHAPTER, 4)
    [cell] = [cell for cell in notebook.cells if cell.source.startswith("CONSTITUENTS =")]
    paths = iter(['"names.xlsx"', '"quotes.csv"'])
    cell.source = re.sub(r"data_path\(.*?\)", lambda _: next(paths), cell.source)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()

    [saved] = tmp_path.glob("reports/*.xlsx")
    sheets = pd.read_excel(saved, sheet_name=None, index_col=0, keep_default_na=False)
    assert len(sheets["hedges"]) == 50 and set(names[:3]) <= set(sheets["hedges"].index)
    assert sheets["risk"].dv01.iloc[0] < -1000
    assert sheets["risk"].dv01["total"] == pytest.approx(0, abs=10)
