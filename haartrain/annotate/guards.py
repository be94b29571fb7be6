"""Keep other sites, and other machines, away from the book."""

from flask import Flask, Response, abort, request

LOOPBACK = "127.0.0.1"
MOST_REQUEST_BYTES = 512 * 1024

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none';"
    " form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def guard(app: Flask) -> None:
    app.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES
    app.before_request(_refuse_strangers)
    app.after_request(_add_headers)


def _refuse_strangers() -> None:
    # A site whose name has been pointed at this machine still sends that name. Any port will
    # do, so that the page works through an SSH tunnel.
    host = request.headers.get("Host", "").lower()
    name, colon, port = host.partition(":")
    if name not in (LOOPBACK, "localhost") or (colon and not port.isdecimal()):
        abort(403, f"Open this page at {LOOPBACK} or localhost.")
    foreign = request.headers.get("Origin", f"http://{host}") != f"http://{host}"
    # Images and links carry no Origin. A link to the page itself is harmless.
    embedded = request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none")
    if foreign or (embedded and request.path != "/"):
        abort(403, "Requests from other sites are refused.")
    if request.method == "POST" and not request.is_json:
        abort(415, "Send JSON.")


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    return response
