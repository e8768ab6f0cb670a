"""The dashboard over plain HTTP, for what needs no browser."""

import json
from html.parser import HTMLParser
from urllib.parse import quote

import httpx

VOID = {"input", "img", "link", "meta", "br"}


class Html(HTMLParser):
    """A page's text and figures by id, and its fields by name."""

    def __init__(self, response):
        super().__init__()
        self.status, self.figures, self.fields = response.status_code, {}, {}
        self._texts, self._open = {}, []
        self.feed(response.text)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        if "data-figure" in attributes:
            self.figures[attributes["id"]] = json.loads(attributes["data-figure"])
        if tag == "input":
            self.fields[attributes.get("name")] = attributes
        if tag not in VOID:
            self._open.append(attributes.get("id"))

    def handle_endtag(self, tag):
        self._open.pop()

    def handle_data(self, data):
        for id in self._open:
            self._texts.setdefault(id, []).append(data)

    def text(self, id="main"):
        return " ".join("".join(self._texts.get(id, ())).split())

    def traces(self, id):
        return {trace.get("name"): trace for trace in self.figures[id]["data"]}


class Pages:
    def __init__(self, url):
        headers = {"Askwell-Revision": "pending", "Sec-Fetch-Site": "same-origin"}
        self.http = httpx.Client(
            base_url=url, headers=headers, timeout=120, trust_env=False, follow_redirects=True
        )

    def get(self, study, tab="", query=None):
        """Whole, with the parts that wait for a model."""
        response = self.http.get(f"/sessions/{quote(study.name)}{tab}", params=query)
        assert response.status_code == 200, response.text
        return Html(response)

    def post(self, study, action, fields, file=None, expect=200):
        path = f"/sessions/{quote(study.name)}{action}" if study else action
        files = {"file": ("curves.csv", file)} if file else None
        page = Html(self.http.post(path, data=fields, files=files))
        assert page.status == expect, page.text()
        return page
