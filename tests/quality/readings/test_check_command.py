"""`iccgen check`: tolerances in TOML, the page, the CSV and refusals."""

import base64
import csv
import re

import lxml.html
import pytest

import iccgen
from tests.browser import chromium
from tests.quality.readings.test_prints import CYAN, STRIP, moved
from tools.simulate_charts import simulated_display, ti3_text

NAMES = ["<script>alert(1)</script>", "=SUM(A1:A2)", "Grün, 'hell'", "-1+2"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "aims.ti3").write_text(ti3_text(STRIP))
    readings = moved(moved(STRIP, CYAN, (4, 0, 0)), slice(4), (-2, 0, 0))
    with (tmp_path / "proof.csv").open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow(["Name", *"CMYK", "L*", "a*", "b*"])
        for n, (device, lab) in enumerate(zip(100 * STRIP.device, readings.lab, strict=True)):
            rows.writerow(
                [NAMES[n] if n < len(NAMES) else f"P{n}", *device.round(3), *lab.round(3)]
            )


def test_the_verdict_comes_last_and_claims_no_certificate(cli):
    outcome = cli("check", "aims.ti3", "proof.csv")
    assert outcome.code == 1
    assert outcome.out.splitlines()[-1] == "OUTSIDE the limits of a contract proof."
    outcome = cli("check", "aims.ti3", "proof.csv", "--standard", "validation-print")
    assert outcome.code == 0
    assert outcome.out.splitlines()[-1] == "Within the limits of a validation print."


def test_names_stay_text_in_the_page_and_the_csv(cli, tmp_path):
    cli("check", "aims.ti3", "proof.csv", "--report", "a.html", "--csv", "a.csv")
    page = lxml.html.fromstring((tmp_path / "a.html").read_bytes())
    assert not page.xpath("//script")
    assert NAMES[0] in page.text_content()
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == len(STRIP.xyz)
    assert [row["name"] for row in rows[:4]] == [NAMES[0], "'=SUM(A1:A2)", NAMES[2], "'-1+2"]
    errors = iccgen.check("aims.ti3", "proof.csv").errors
    assert [float(row["delta_e"]) for row in rows] == pytest.approx(errors, abs=1e-3)


@pytest.mark.slow
def test_the_report_prints_on_one_page(tmp_path):
    iccgen.check("aims.ti3", "proof.csv", report="print.html")
    iccgen.check(["srgb", "rec709"], simulated_display(), report="display.html")
    with chromium(tmp_path / "browser") as browser:
        for name in ("print.html", "display.html"):
            browser.call("/url", {"url": (tmp_path / name).as_uri()})
            for width, height in ((8.27, 11.69), (8.5, 11)):
                pdf = browser.devtools("Page.printToPDF", paperWidth=width, paperHeight=height)
                assert len(re.findall(rb"/Type /Page\b", base64.b64decode(pdf["data"]))) == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_own_tolerances(cli, tmp_path, encoding):
    text = 'name = "Our house rules"\r\n[limits]\r\nsolids = 5\r\nmean = 0.1\r\n'
    (tmp_path / "house.toml").write_bytes(text.encode(encoding))
    found = cli("check", "aims.ti3", "proof.csv", "--standard", "house.toml", "--json").json
    assert found["standard"] == "Our house rules"
    assert [(c["name"], c["limit"], c["passed"]) for c in found["criteria"]] == [
        ("solids", 5, True),
        ("mean", 0.1, False),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("meen = 1", "meen: is no criterion for a printer. Did you mean mean"),
        ("luminance = 1", "luminance: is no criterion"),
        ('mean = "1"', "mean: must be a number"),
        ("mean = nan", "mean: must be a number"),
        ("mean = 1\nmax 2", "line 2"),
        ("name = 'x'", "sets no limit"),
    ],
)
def test_bad_tolerances_are_refused(cli, tmp_path, text, words):
    (tmp_path / "bad.toml").write_text(text)
    outcome = cli("check", "aims.ti3", "proof.csv", "--standard", "bad.toml", "--csv", "a.csv")
    assert outcome.code == 2 and not (tmp_path / "a.csv").exists()
    assert "bad.toml" in outcome.err and words in " ".join(outcome.err.split())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("srgb proof.csv", "proof.csv"),
        ("aims.ti3 proof.csv --standard display", "not for a printer"),
        ("aims.ti3 proof.csv --standard contract-prof", "Did you mean contract-proof"),
        ("aims.ti3 proof.csv --curve bt1886", "needs a standard space"),
        ("aims.ti3 proof.csv --csv proof.csv", "input"),
    ],
)
def test_what_cannot_be_compared_is_refused(cli, arguments, words):
    outcome = cli("check", *arguments.split())
    assert outcome.code == 2 and words in " ".join(outcome.err.split())
