"""What the client's tests share: a network that can fail, and ways to run the command."""

import subprocess
import sys
import time
from dataclasses import dataclass

import httpx

ASKWELL = [sys.executable, "-m", "askwell_client"]


class Network(httpx.BaseTransport):
    """Real HTTP to the test's server, with faults on demand."""

    def __init__(self):
        self._real = httpx.HTTPTransport(verify=False)
        self.down = False
        self.answers = []  # given instead of the server's, one for each request
        self.lose = {}  # last part of a path -> exceptions, each raised after the server acted
        self.requests = []

    def handle_request(self, request):
        self.requests.append(request)
        if self.down:
            raise httpx.ConnectError("the test unplugged the cable")
        if self.answers:
            return self.answers.pop(0)
        response = self._real.handle_request(request)
        if losses := self.lose.get(request.url.path.rpartition("/")[2]):
            response.read()
            response.close()
            raise losses.pop(0)
        return response

    def close(self):
        self._real.close()


@dataclass
class Outcome:
    code: int
    out: str
    err: str


def run_askwell(*words, **options):
    done = subprocess.run(
        [*ASKWELL, *map(str, words)], capture_output=True, text=True, timeout=60, **options
    )
    return Outcome(done.returncode, done.stdout, done.stderr)


def eventually(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def states(session):
    return [trial.state for trial in session.trials()]
