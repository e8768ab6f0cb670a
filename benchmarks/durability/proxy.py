"""A load balancer on loopback that loses some answers after the server has acted."""

import http.client
import random
import threading
from collections.abc import Sequence
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any


class LossyProxy(ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self, ports: Sequence[int], loss: float, seed: int) -> None:
        super().__init__(("127.0.0.1", 0), _Forwarder)
        self.ports, self.loss, self.random = ports, loss, random.Random(seed)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.dropped = 0
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """Workers are killed in mid-request on purpose."""


class _Forwarder(BaseHTTPRequestHandler):
    server: LossyProxy

    def forward(self) -> None:
        proxy = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        upstream = http.client.HTTPConnection(
            "127.0.0.1", proxy.random.choice(proxy.ports), timeout=120
        )
        try:
            upstream.request(self.command, self.path, body)
            answer = upstream.getresponse()
            content = answer.read()
        except (OSError, http.client.HTTPException):
            self.send_error(502)
            return
        finally:
            upstream.close()
        if proxy.random.random() < proxy.loss:
            proxy.dropped += 1
            return
        self.send_response(answer.status)
        self.send_header("Content-Type", answer.getheader("Content-Type", ""))
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = forward

    def log_message(self, format: str, *arguments: Any) -> None:
        """The servers keep the log."""
