"""Answers questions about XML with libxml2: one JSON line in, one out. It reads no file and no URL."""

import base64
import json
import sys

from lxml import etree


class Nothing(etree.Resolver):
    def resolve(self, url, public_id, context):
        return self.resolve_string("", context)


PARSER = etree.XMLParser(attribute_defaults=True, resolve_entities=True, no_network=True, collect_ids=False)
PARSER.resolvers.add(Nothing())


def canonical(root, exclusive):
    return etree.tostring(root.getroottree(), method="c14n", exclusive=exclusive, with_comments=True).decode()


def answer(question):
    root = etree.fromstring(base64.b64decode(question["xml"]), PARSER)
    if "xpath" in question:
        return {"value": root.xpath("string(%s)" % question["xpath"], namespaces=question["namespaces"])}
    for fault in PARSER.error_log.filter_from_errors():
        raise ValueError(fault.message)
    try:
        return {"c14n": canonical(root, False), "exc-c14n": canonical(root, True)}
    except etree.C14NError:
        return {}


for line in sys.stdin:
    try:
        reply = answer(json.loads(line))
    except (etree.Error, ValueError, OSError) as error:
        faults = PARSER.error_log.filter_from_errors()
        only_invalid = len(faults) > 0 and all(fault.domain_name in ("VALID", "DTD") for fault in faults)
        reply = {"error": ("Not valid: " if only_invalid else "") + str(error)}
    print(json.dumps(reply), flush=True)
