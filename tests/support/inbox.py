"""A stand-in for the home monitor, on loopback, that keeps the batches it accepts."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np


class Inbox:
    def __init__(self):
        self.batches, self.requests = [], []
        self.answer = lambda batch: 200
        """Gives a status, or None to hang up without a word."""
        inbox = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                batch = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                inbox.requests.append((self.path, self.headers["Authorization"]))
                if (status := inbox.answer(batch)) is None:
                    return
                if status == 200:
                    inbox.batches.append(batch)
                self.send_response(status)
                self.end_headers()
                self.wfile.write(json.dumps({"detail": "as told\x1b[2J"}).encode())

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def samples(self, site, channel="acc"):
        """Unix times and vectors, in the order of arrival."""
        times, vectors = [], []
        for batch in self.batches:
            rows = batch["sensors"].get(site, {}).get(channel, [])
            times += [batch["time"] + index / batch["rate"] for index in range(len(rows))]
            vectors += rows
        return np.array(times), np.array(vectors, float)
