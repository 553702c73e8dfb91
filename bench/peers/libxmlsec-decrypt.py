"""libxmlsec in process, decrypting. It answers as the contestants of bench/verify.mjs do, and is given
the certificate, the private key and the document."""
import sys
import time

import xmlsec
from lxml import etree

manager = xmlsec.KeysManager()
manager.add_key(xmlsec.Key.from_file(sys.argv[2], xmlsec.constants.KeyDataFormatPem))
data = open(sys.argv[3], "rb").read()
parser = etree.XMLParser(huge_tree=True)


def decrypt():
    """Gives a tree. Writing that out again, as xmlseal's result is, would take longer still."""
    root = etree.fromstring(data, parser)
    encrypted = root.find(".//{http://www.w3.org/2001/04/xmlenc#}EncryptedData")
    xmlsec.EncryptionContext(manager).decrypt(encrypted)
    return root


if b"EncryptedData" in etree.tostring(decrypt()):
    sys.exit("did not decrypt")

for line in sys.stdin:
    start, count, elapsed = time.perf_counter(), 0, -1
    while elapsed < float(line):
        decrypt()
        count += 1
        elapsed = (time.perf_counter() - start) * 1000
    print(elapsed / count, flush=True)
