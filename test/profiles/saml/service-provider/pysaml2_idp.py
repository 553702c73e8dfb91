"""An identity provider on pysaml2. It reads a job as JSON, and writes what it made of each message, and its answers."""

import json
import sys
from urllib.parse import parse_qsl, urlsplit

from saml2 import BINDING_HTTP_POST, BINDING_HTTP_REDIRECT
from saml2.config import IdPConfig
from saml2.metadata import entity_descriptor
from saml2.response import IncorrectlySigned
from saml2.saml import NAMEID_FORMAT_PERSISTENT, NameID
from saml2.server import Server
from saml2.sigver import verify_redirect_signature
from saml2.xmldsig import DIGEST_SHA256, SIG_RSA_SHA256

job = json.load(sys.stdin)
BINDINGS = [BINDING_HTTP_REDIRECT, BINDING_HTTP_POST]
ALGORITHMS = {"sign_alg": SIG_RSA_SHA256, "digest_alg": DIGEST_SHA256}
ADA = NameID(format=NAMEID_FORMAT_PERSISTENT, text="ada")

endpoints = {
    "single_sign_on_service": [(job["idp"] + "/sso", binding) for binding in BINDINGS],
    "single_logout_service": [(job["idp"] + "/slo", binding) for binding in BINDINGS],
}
config = IdPConfig()
config.load({
    "entityid": job["idp"],
    "key_file": job["key"],
    "cert_file": job["certificate"],
    "metadata": {"inline": [job["metadata"]]},
    "service": {"idp": {"endpoints": endpoints}},
})
idp = Server(config=config)


def read(parse, message):
    """Parses a message, which must be signed by a key in the service provider's metadata."""
    if "url" not in message:
        parsed = parse(message["SAMLRequest"], BINDING_HTTP_POST)
        # pysaml2 has verified the signature if there is one.
        assert parsed.message.signature is not None
        return parsed.message
    query = dict(parse_qsl(urlsplit(message["url"]).query))
    [certificate] = idp.metadata.certs(job["sp"], "spsso", "signing")
    assert verify_redirect_signature(query, idp.sec.sec_backend, certificate)
    return parse(query["SAMLRequest"], BINDING_HTTP_REDIRECT).message


def log_in(case):
    request = read(idp.parse_authn_request, case["message"])
    response = idp.create_authn_response(
        {"mail": ["ada@example.com"]},
        name_id=ADA,
        authn={"class_ref": request.requested_authn_context.authn_context_class_ref[0].text},
        **idp.response_args(request),
        **case["settings"],
        **ALGORITHMS,
    )
    return {"forceAuthn": request.force_authn, "response": str(response)}


def is_refused(message):
    try:
        read(idp.parse_authn_request, message)
        return False
    except (AssertionError, IncorrectlySigned):
        return True


def log_out(message):
    request = read(idp.parse_logout_request, message)
    response = idp.create_logout_response(request, [BINDING_HTTP_POST], sign=True, **ALGORITHMS)
    return {"nameId": request.name_id.text, "response": str(response)}


def ask_for_logout():
    [service] = idp.metadata.single_logout_service(job["sp"], BINDING_HTTP_REDIRECT, "spsso")
    _, request = idp.create_logout_request(service["location"], job["sp"], name_id=ADA, sign=False)
    sent = idp.apply_binding(BINDING_HTTP_REDIRECT, str(request), service["location"], "a b", sign=True, sigalg=SIG_RSA_SHA256)
    return dict(sent["headers"])["Location"]


json.dump({
    "metadata": str(entity_descriptor(config)),
    "logins": [log_in(case) for case in job["logins"]],
    "refused": [is_refused(message) for message in job["forged"]],
    "logouts": [log_out(message) for message in job["logouts"]],
    "logoutRequest": ask_for_logout(),
}, sys.stdout)
