"""A small OpenID Connect provider on loopback. It knows one person, whom it takes at their word."""

import base64
import hashlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import ECKey

CLIENT = "phaseline"


def new_key():
    return ECKey.generate_key("P-256", {"kid": "only"})


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.published = self.key = new_key()
        self.claims, self.asked = {}, {}
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *failure):
        self.shutdown()
        super().__exit__(*failure)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, address = self.server, urlsplit(self.path)
        if address.path == "/authorize":
            asked = provider.asked = dict(parse_qsl(address.query))
            self.answer(
                {},
                302,
                Location=f"{asked['redirect_uri']}?{urlencode({'code': 'c', 'state': asked['state']})}",
            )
        elif address.path == "/keys":
            self.answer({"keys": [provider.published.as_dict(private=False)]})
        else:
            places = {
                "issuer": "",
                "authorization_endpoint": "/authorize",
                "token_endpoint": "/token",
                "jwks_uri": "/keys",
            }
            described = {name: provider.url + path for name, path in places.items()}
            self.answer(described | {"id_token_signing_alg_values_supported": ["ES256"]})

    def do_POST(self):
        provider, now = self.server, int(time.time())
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).decode()
        if proof.rstrip("=") != provider.asked["code_challenge"]:
            self.answer({"error": "invalid_grant"}, 400)
            return
        claims = {"iss": provider.url, "aud": CLIENT, "sub": "person-1", "nonce": provider.asked["nonce"]}
        claims |= {"iat": now, "auth_time": now, "exp": now + 60, **provider.claims}
        token = jwt.encode({"alg": "ES256", "kid": "only"}, claims, provider.key)
        self.answer({"access_token": "unused", "token_type": "Bearer", "id_token": token})

    def answer(self, content, status=200, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def log_message(self, *_):
        pass
