"""Pickles over a socket, the one kind of connection that every system can wait for."""

import contextlib
import pickle
import selectors
import socket
import sys
import time
from collections.abc import Iterable
from typing import Any

HEADER = 8  # bytes, for a message's length. A length of 0 is the sender's last word.
PIECE = 1 << 16


class Channel:
    """Neither end blocks unless it asks to, so a stalled process stalls no other."""

    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.received, self.unsent = bytearray(), bytearray()
        self.ended = False
        self.complete = False  # the other end has finished, and was not cut off
        connection.setblocking(False)
        if sys.platform == "win32":  # there a pair of sockets is TCP, which would hold short messages back
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    @property
    def busy(self) -> bool:
        return bool(self.unsent)

    def post(self, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self.unsent += len(data).to_bytes(HEADER) + data
        self._write()

    def send(self, message: object) -> None:
        self.post(message)
        self._flush()

    def finish(self) -> None:
        """Waits for the other end to close. Closing first could make Windows drop what was sent last."""
        self.unsent += bytes(HEADER)
        self._flush()
        while not self.ended:
            wait_for([self], 60)
            self.receive()

    def receive(self) -> list[Any]:
        """The messages that have arrived in full."""
        self._write()
        try:
            while not self.ended and len(self.received) < max(1 << 22, self._end()):
                self.received += (data := self.connection.recv(PIECE))
                self.ended = not data
        except BlockingIOError:
            pass
        except ConnectionError:
            self.ended = True
        messages = []
        while len(self.received) >= (end := self._end()):
            if end == HEADER:
                self.ended = self.complete = True
            else:
                messages.append(pickle.loads(self.received[HEADER:end]))
            del self.received[:end]
        return messages

    def _end(self) -> int:
        """Of the first message."""
        return HEADER + int.from_bytes(self.received[:HEADER])

    def _flush(self) -> None:
        self._write()
        while self.unsent:
            _select({self.connection: selectors.EVENT_WRITE}, None)
            self._write()

    def _write(self) -> None:
        try:
            with contextlib.suppress(BlockingIOError):
                while self.unsent:
                    del self.unsent[: self.connection.send(self.unsent[:PIECE])]
        except OSError:  # each system has its own words for an end that has gone
            self.unsent.clear()


def wait_for(channels: Iterable[Channel], seconds: float) -> None:
    events = {channel.connection: selectors.EVENT_READ | selectors.EVENT_WRITE * channel.busy for channel in channels}
    if events:
        _select(events, max(0, seconds))
    else:  # Windows refuses to select nothing
        time.sleep(max(0, seconds))


def _select(events: dict[socket.socket, int], seconds: float | None) -> None:
    with selectors.DefaultSelector() as selector:
        for connection, wanted in events.items():
            selector.register(connection, wanted)
        selector.select(seconds)
