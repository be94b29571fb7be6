"""Keep other sites, and other machines, away from the book."""

from flask import Flask, Request, Response, abort, request

LOOPBACK = "127.0.0.1"
MOST_REQUEST_BYTES = 512 * 1024
MOST_UPLOAD_BYTES = 1000 * 10**6
UPLOAD_PATH = "/api/files"

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none';"
    " form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class _LimitedRequest(Request):
    @property  # type: ignore[misc]
    def max_content_length(self) -> int:  # type: ignore[override]
        return MOST_UPLOAD_BYTES if self.path == UPLOAD_PATH else MOST_REQUEST_BYTES


def guard(app: Flask) -> None:
    app.request_class = _LimitedRequest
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
    # Another site's form can send neither of these types.
    if request.method == "POST" and request.path == UPLOAD_PATH:
        if request.mimetype != "application/octet-stream":
            abort(415, "Send the file's bytes as application/octet-stream.")
    elif request.method == "POST" and not request.is_json:
        abort(415, "Send JSON.")


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    return response
