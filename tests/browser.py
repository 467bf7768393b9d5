"""Headless Chromium, driven through chromedriver on this machine's loopback."""

import base64
import json
import os
import re
import subprocess
import time
import urllib.request
from contextlib import contextmanager

from tests.outside import program

FLAGS = [
    "--headless",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
]
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Browser:
    def __init__(self, address):
        self.address = address

    def call(self, route, body=None, method=None):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.address + route, data, method=method)
        with _DIRECT.open(request, timeout=120) as response:
            return json.load(response)["value"]

    def run(self, script):
        return self.call("/execute/sync", {"script": script, "args": []})

    def devtools(self, command, **parameters):
        return self.call("/goog/cdp/execute", {"cmd": command, "params": parameters})

    def open(self, path, width=1200, height=900):
        """Load a report and wait for its plots. Returns console errors and requested URLs."""
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("/url", {"url": "about:blank"})
        self.devtools("Emulation.setDeviceMetricsOverride", **size)
        self.log("performance")
        self.call("/url", {"url": path.as_uri()})
        for _ in range(600):
            if self.run("return document.body.dataset.drawn"):
                break
            time.sleep(0.1)
        errors = [entry["message"] for entry in self.log("browser") if entry["level"] == "SEVERE"]
        events = [json.loads(entry["message"])["message"] for entry in self.log("performance")]
        sent = [event for event in events if event["method"] == "Network.requestWillBeSent"]
        urls = [event["params"]["request"]["url"] for event in sent]
        return errors, [url for url in urls if not url.startswith(("data:", "blob:"))]

    def log(self, kind):
        return self.call("/se/log", {"type": kind})

    def screenshot(self):
        return base64.b64decode(self.call("/screenshot"))


@contextmanager
def chromium(folder, flags=FLAGS):
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    arguments = [*flags, f"--user-data-dir={folder}", *(["--no-sandbox"] if as_root else [])]
    wanted = {
        "goog:chromeOptions": {"binary": program("chromium"), "args": arguments},
        "goog:loggingPrefs": {"browser": "ALL", "performance": "ALL"},
    }
    command = [program("chromedriver"), "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as driver:
        try:
            started = (re.search(r"successfully on port (\d+)", line) for line in driver.stdout)
            address = f"http://127.0.0.1:{next(filter(None, started))[1]}/session"
            session = Browser(address).call("", {"capabilities": {"alwaysMatch": wanted}})
            browser = Browser(f"{address}/{session['sessionId']}")
            try:
                yield browser
            finally:
                browser.call("", method="DELETE")
        finally:
            driver.terminate()
