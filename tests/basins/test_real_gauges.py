"""Series at held-out gauges, scored as the benchmark scores them."""

import shutil
from importlib import import_module

import pytest

from support import ROOT, needs_records


@pytest.fixture
def benchmark_code(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return import_module("series")


@needs_records
def test_telangana(benchmark_code):
    scores = benchmark_code.held_out(*benchmark_code.telangana(), "kriging")
    assert scores["rmse"] <= 5.25 and scores["success"] >= 0.69 and 85 <= scores["held"] <= 95, scores
    assert abs(scores["volume"] - 1) <= 0.02 and abs(scores["rainy"] - 1) <= 0.05, scores


@needs_records
def test_assam_is_no_worse_than_by_inverse_distance(benchmark_code):
    network = benchmark_code.assam()
    kriging, idw = (benchmark_code.held_out(*network, method) for method in ("kriging", "idw"))
    assert kriging["rmse"] <= idw["rmse"] and kriging["mae"] <= idw["mae"]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R with fields is not installed")
def test_colorados_months_are_no_worse_than_by_inverse_distance(benchmark_code, tmp_path):
    rain, sites = benchmark_code.colorado(tmp_path)
    kriging, idw = (benchmark_code.held_out(rain["1988":], sites, method) for method in ("kriging", "idw"))
    assert kriging["rmse"] <= idw["rmse"] and kriging["mae"] <= idw["mae"] and 85 <= kriging["held"] <= 95
