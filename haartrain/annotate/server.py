"""Serve the application on the loopback interface."""

import logging
import os
import socket

from flask import Flask
from werkzeug.serving import BaseWSGIServer, make_server

from detect.errors import UsageError
from haartrain.annotate.guards import LOOPBACK

USUAL_PORT = 8470  # a tab that was left open finds the server again after a restart


def listen(app: Flask, port: int | None) -> BaseWSGIServer:
    """Without a port, take the usual one, or any if that is in use."""
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    try:
        listener = socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(app, 0)
        raise UsageError(f"cannot listen on port {port}: {os.strerror(error.errno or 0)}") from None
    with listener:  # the server takes a copy
        port = listener.getsockname()[1]
        return make_server(LOOPBACK, port, app, threaded=True, fd=listener.fileno())
