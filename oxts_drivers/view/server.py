"""viser's server, on the address that was asked for and no other."""

from __future__ import annotations

import io
import logging
import socket
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

import viser

_USUAL_PORT = 8080


class _Server(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """Hiding the button is not enough: any client may ask for a tunnel to the internet."""


def _is_news(record: logging.LogRecord) -> bool:
    """A script that waits for the port connects and leaves. viser hides that only after a visit."""
    return record.msg != "opening handshake failed"


@contextmanager
def serving(host: str, port: int | None) -> Iterator[viser.ViserServer]:
    """Without a port it takes the first that is free from the usual one. Raises OSError."""
    # viser would move to another port in silence, and wait for ever on a bad host.
    try:
        family = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)[0][0]
        socket.create_server((host, port or 0), family=family).close()
    except OSError as error:
        where = host if port is None else f"{host}, port {port}"
        reason = (error.strerror or "").partition(" (")[0]
        raise OSError(error.errno, f"cannot listen on {where}: {reason}") from None
    logging.getLogger("websockets.server").addFilter(_is_news)
    with redirect_stdout(io.StringIO()):
        server = _Server(host, _USUAL_PORT if port is None else port, verbose=False)
    try:
        server.gui.configure_theme(
            dark_mode=True, show_logo=False, show_share_button=False, brand_color=(70, 140, 230)
        )
        yield server
    finally:
        with redirect_stdout(io.StringIO()):
            server.stop()


def address_of(server: viser.ViserServer) -> str:
    host = server.get_host()
    host = socket.gethostname() if host in ("0.0.0.0", "::") else host
    return f"http://{f'[{host}]' if ':' in host else host}:{server.get_port()}"
