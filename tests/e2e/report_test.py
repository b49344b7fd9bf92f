"""The HTML reports in headless Chromium."""
import base64
import json
import os
import shutil
import unittest

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from harness import EXAMPLES, queue, scratch, slotmatch

SCHOOL = EXAMPLES / "school"


def start_browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update "
                 f"--disable-sync --disable-dev-shm-usage --window-size=1100,900 --user-data-dir={scratch()}").split():
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class Reports(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = start_browser()
        cls.addClassCleanup(cls.browser.quit)

    def show(self, *words):
        self.page = scratch() / "report.html"
        slotmatch(*words, "-o", self.page)
        self.browser.get(self.page.as_uri())
        self.assertEqual(self.browser.get_log("browser"), [])
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource').length"), 0)
        text = self.browser.find_element(By.ID, "report").text
        self.assertNotRegex(text, r"undefined|NaN|\[object")
        return text

    def search(self, query):
        box = self.browser.find_element(By.CSS_SELECTOR, "#agents input")
        box.clear()
        box.send_keys(query)
        return self.browser.find_element(By.CSS_SELECTOR, "#agents tbody tr").text

    def test_solve(self):
        text = self.show("solve", SCHOOL / "minority-reserves.json", "--waitlists")
        for part in "1st choice\n5 71.4%", "1 of 1 score: 78", "0 of 1 not full", "Waitlists":
            self.assertIn(part, text)
        widths = [bar.size["width"] for bar in self.browser.find_elements(By.CSS_SELECTOR, ".track span")[:2]]
        self.assertAlmostEqual(widths[0] / widths[1], 5, delta=0.1)
        self.assertEqual(self.search("CAI"), "cai south, 2nd choice, “open” seats")
        self.assertTrue(base64.b64decode(self.browser.print_page()).startswith(b"%PDF"))

    def test_studies(self):
        text = self.show("compare", SCHOOL / "boston-walk-first.json", SCHOOL / "boston-open-first.json", "--group-by", "walk", "--sum", "number")
        self.assertIn("true\n4 6 +2 2 0", text)
        self.assertRegex(self.search("p9"), "unmatched harbor.* better off")
        text = self.show("precedence", SCHOOL / "boston-walk-first.json", "--group-by", "walk")
        self.assertIn("true 6 open → walk 4 walk → open", text)
        self.assertEqual(self.search("p9"), "p9 harbor, 1st choice, under open → walk unmatched, under walk → open")
        self.assertIn("2\nwhose result varies", self.show("simulate", EXAMPLES / "airline/airline-upgrades.json", "--draws", 400))
        self.assertRegex(self.search("gil"), r"1st: business \(cash\): [45]\d\.\d% ±2\.5%")

    def test_policies(self):
        england = EXAMPLES / "recipes/england.json"
        text = self.show("solve", england, "--changes")
        for part in "2\nof 7 seats empty", "1\nadmitted on a tie", "A seat not listed", "1 over, on a tie", "Changes since the last round":
            self.assertIn(part, text)
        self.assertEqual(self.search("eve"), "eve elm, not listed, “all” seats (placed by the fallback)")
        self.show("simulate", england, "--draws", 5)
        self.assertRegex(self.search("eve"), r"1st: oak: 0%\sNot listed: elm: 100%\sUnmatched: 0%")
        self.assertIn("college open women", self.show("solve", EXAMPLES / "recipes/india.json"))
        self.assertRegex(self.show("solve", EXAMPLES / "recipes/projects.json"), r"supervisor-1\s+2 of 2 mark: 75")

    def test_ids_and_attributes_stay_text(self):
        markup = ["</script><script>document.title='x'</script>", "<img src=x onerror=alert(1)>", "<!--<script>", "@DATA@\\\"\u2028&amp;", "__proto__"]
        path = scratch() / "<b>.json"
        path.write_text(json.dumps({
            "agents": [{"id": text, "attributes": {"kind": text}, "preferences": [{"branch": text, "terms": text}]} for text in markup],
            "branches": [{"id": text, "slots": [{"id": markup[0], "count": 1, "order_by": "kind"}]} for text in markup], "lottery": {"seed": markup[1]}}))
        for words in ["solve"], ["compare", path, "--group-by", "kind"], ["precedence", "--group-by", "kind"], ["simulate", "--draws", 2]:
            self.show(words[0], path, *words[1:])
            self.assertEqual([cell.get_attribute("textContent") for cell in self.browser.find_elements(By.CSS_SELECTOR, "#agents td:first-child")], markup)
            self.assertEqual([len(self.browser.find_elements(By.TAG_NAME, tag)) for tag in ("script", "img", "b")], [2, 0, 0])

    def test_100000_agents_make_a_small_page(self):
        path = scratch() / "large.binpb"
        path.write_bytes(queue(100_000).SerializeToString())
        for words, found in (["solve"], "1st choice"), (["simulate", "--draws", 2], "100%"):
            self.show(words[0], path, *words[1:])
            self.assertLess(self.page.stat().st_size, 4 << 20)
            self.assertLess(len(self.browser.find_elements(By.CSS_SELECTOR, "*")), 1000)
            self.assertRegex(self.search("a76543"), rf"(?s)^a76543\s.*{found}")

    def test_an_empty_market(self):
        path = scratch() / "empty.json"
        path.write_text('{"branches": [{"id": "b", "slots": [{"count": 0}]}]}')
        for words in ["solve"], ["compare", path], ["precedence", "--group-by", "terms"], ["simulate"]:
            self.assertIn("Nothing matches", self.show(words[0], path, *words[1:]))
