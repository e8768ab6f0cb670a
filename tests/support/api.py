"""Plain HTTP calls, as any client would make them, that check the status they expect."""

import json
import uuid

import httpx

PLANE = [{"name": "x", "low": -5, "high": 5}, {"name": "y", "low": -5, "high": 5}]


def bowl(parameters):
    return (parameters["x"] - 1) ** 2 + (parameters["y"] + 2) ** 2


def _refuse_constant(name):
    raise AssertionError(f"the answer holds {name}, which is not JSON")


class Api:
    def __init__(self, url, token=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.url = url
        self.http = httpx.Client(
            base_url=url, headers=headers, timeout=120, verify=False, trust_env=False
        )

    def call(self, method, path, body=None, expect=200, **request):
        """`body` may be bytes, or anything that Python's json writes, NaN included."""
        content = body if body is None or isinstance(body, bytes) else json.dumps(body)
        response = self.http.request(method, f"/v1{path}", content=content, **request)
        assert response.status_code == expect, response.text
        if expect >= 400:
            assert response.headers["content-type"] == "application/problem+json"
        return response.content and json.loads(response.content, parse_constant=_refuse_constant)

    def create(self, **fields):
        created = self.call("POST", "/sessions", definition(**fields), expect=201)
        return self.session(created["name"])

    def refuse(self, **fields):
        """Why this definition is invalid."""
        return self.call("POST", "/sessions", definition(**fields), expect=422)["detail"]

    def session(self, name):
        return Session(self, name)


def definition(**fields):
    usual = {"budget": 50, "seed": 7, "algorithm": "random", "parameters": PLANE}
    return {"name": f"s-{uuid.uuid4().hex[:12]}", **usual, **fields}


class Session:
    def __init__(self, api, name):
        self.api, self.name = api, name

    def call(self, method, path="", body=None, expect=200, **request):
        return self.api.call(method, f"/sessions/{self.name}{path}", body, expect, **request)

    def get(self, path="", expect=200, **query):
        return self.call("GET", path, expect=expect, params=query)

    def edit(self, expect=200, **changes):
        return self.call("PATCH", "", changes, expect)

    def ask(self, **body):
        return self.call("POST", "/ask", body)

    def next(self, **body):
        (trial,) = self.ask(**body)["trials"]
        return trial

    def take(self, count):
        trials = self.ask(count=count)["trials"]
        assert len(trials) == count
        return trials

    def tell(self, trial, expect=200, **body):
        return self.call("POST", f"/trials/{trial['id']}/tell", body, expect)

    def heartbeat(self, trial):
        return self.call("POST", f"/trials/{trial['id']}/heartbeat")

    def retract(self, trial, reason="a mistake"):
        return self.call("POST", f"/trials/{trial['id']}/retract", {"reason": reason})

    def add(self, parameters, expect=201, **body):
        return self.call("POST", "/trials", {"parameters": parameters, **body}, expect)

    def run(self, count, function=bowl):
        """Ask and tell, one at a time. `function` gives a value or metrics."""
        told = []
        for _ in range(count):
            trial = self.next()
            result = function(trial["parameters"])
            field = "metrics" if isinstance(result, dict) else "value"
            told.append(self.tell(trial, **{field: result}))
        return told

    def trials(self, **query):
        return self.get("/trials", **query)["trials"]

    def best(self):
        return self.get("/best")["best"]

    def events(self):
        return self.get("/events")["events"]
