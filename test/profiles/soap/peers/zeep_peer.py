"""zeep's WS-Security. It answers one request a line, in the format of test/interop/peers/process.cjs.

No zeep client is made, so there is no WSDL to load and nothing is fetched.
"""
import sys
from base64 import b64decode, b64encode
from datetime import datetime, timedelta
from tempfile import NamedTemporaryFile

import xmlsec
from lxml import etree
from zeep.wsse import signature, utils


def sign(request, envelope):
    # zeep signs a Timestamp only if its user has added one.
    if "timestamp" in request:
        now = datetime.utcnow()
        created, expires = (utils.get_timestamp(time) for time in (now, now + timedelta(minutes=5)))
        times = utils.WSU.Timestamp(utils.WSU.Created(created), utils.WSU.Expires(expires))
        utils.get_security_header(envelope).append(times)
    methods = {} if "sha1" in request else {
        "signature_method": xmlsec.Transform.RSA_SHA256,
        "digest_method": xmlsec.Transform.SHA256,
    }
    with NamedTemporaryFile(buffering=0) as pem:
        pem.write(request["privateKey"] + request["certificate"])
        getattr(signature, request["form"].decode())(pem.name, pem.name, **methods).apply(envelope, {})
    return etree.tostring(envelope)


def verify(request, envelope):
    signature.MemorySignature(None, request["certificate"]).verify(envelope)
    return b"valid"


for line in sys.stdin:
    request = {name: b64decode(value) for name, value in (field.split(":") for field in line.split())}
    try:
        envelope = etree.fromstring(request["xml"], etree.XMLParser(no_network=True, resolve_entities=False))
        status, answer = "ok", {b"sign": sign, b"verify": verify}[request["op"]](request, envelope)
    except Exception as error:
        status, answer = "error", repr(error).encode()
    print(status, b64encode(answer).decode(), flush=True)
