"""libxmlsec in process. bench/verify.mjs describes what a contestant does."""
import sys
import time

import xmlsec
from lxml import etree

key = xmlsec.Key.from_file(sys.argv[1], xmlsec.constants.KeyDataFormatCertPem)
valid, changed = (open(path, "rb").read() for path in sys.argv[2:])


def check(data):
    root = etree.fromstring(data)
    context = xmlsec.SignatureContext()
    context.key = key
    context.verify(root.find("{http://www.w3.org/2000/09/xmldsig#}Signature"))


try:
    check(changed)
    sys.exit("accepted a changed document")
except xmlsec.Error:
    pass

for line in sys.stdin:
    start, count, elapsed = time.perf_counter(), 0, -1
    while elapsed < float(line):
        check(valid)
        count += 1
        elapsed = (time.perf_counter() - start) * 1000
    print(elapsed / count, flush=True)
