"""A bare HTTP client, so that measurements are of the server."""

import http.client
import json
from typing import Any


class Caller:
    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=300)

    def send(self, method: str, path: str, body: bytes | None = None) -> bytes:
        self._connection.request(method, path, body)
        answer = self._connection.getresponse()
        content = answer.read()
        if answer.status >= 400:
            raise RuntimeError(f"{path}: {answer.status} {content.decode()}")
        return content

    def post(self, path: str, body: object = None) -> Any:
        return json.loads(self.send("POST", f"/v1/sessions{path}", json.dumps(body).encode()))

    def create(self, name: str, dimension: int, **fields: object) -> None:
        parameters = [{"name": f"x{i}", "low": -5, "high": 5} for i in range(dimension)]
        self.post("", {"name": name, "parameters": parameters, "seed": 1, **fields})

    def ask(self, name: str) -> Any:
        return self.post(f"/{name}/ask", {})["trials"][0]

    def tell(self, name: str, trial: Any) -> None:
        value = sum((x - 1) ** 2 + abs(x) for x in trial["parameters"].values())
        self.post(f"/{name}/trials/{trial['id']}/tell", {"value": value})

    def close(self) -> None:
        self._connection.close()
