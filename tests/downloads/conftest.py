"""A mirror on the loopback address, which can be told to fail."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from isohyet.downloads import transfer


class Handler(BaseHTTPRequestHandler):
    """`files` is by path, with any form after a question mark. Each of `faults` spoils one answer."""

    def do_GET(self):
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        path, server = f"{self.path}?{form}".rstrip("?"), self.server
        server.asked.append((path, self.headers.get("Range")))
        fault = server.faults[path].pop(0) if server.faults.get(path) else None
        body = server.files.get(path)
        if body is None or fault in (404, 503):
            return self.answer(fault or 404, b"no", {"Retry-After": server.retry_after})
        body = {"empty": b"", "short": body[:-20], "page": b"<html>Sign in</html>"}.get(fault, body)
        tag, start = f'"{hash(body)}"', int(self.headers.get("Range", "bytes=0-")[6:-1])
        if start and self.headers["If-Range"] == tag:
            return self.answer(
                206, body[start:], {"ETag": tag, "Content-Range": f"bytes {start}-{len(body) - 1}/{len(body)}"}, fault
            )
        return self.answer(200, body, {"ETag": tag}, fault)

    do_POST = do_GET

    def answer(self, status, body, headers, fault=None):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault in ("cut", "stall") else body)
        if fault == "stall":
            self.server.done.wait(60)

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.setenv(name, "127.0.0.1")
    monkeypatch.setattr(transfer, "WAITS", (0, 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.faults, server.asked, server.retry_after = {}, {}, [], 0
        server.url, server.done = f"http://127.0.0.1:{server.server_port}", threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.done.set()
        server.shutdown()
