"""Answers questions about XML with libxml2, or for a second opinion expat: one JSON line in, one out. It reads no file and no URL."""

import base64
import json
import sys
from xml.parsers import expat

from lxml import etree


class Nothing(etree.Resolver):
    def resolve(self, url, public_id, context):
        return self.resolve_string("", context)


PARSER = etree.XMLParser(attribute_defaults=True, resolve_entities=True, no_network=True, collect_ids=False)
PARSER.resolvers.add(Nothing())


def canonical(root, exclusive):
    return etree.tostring(root.getroottree(), method="c14n", exclusive=exclusive, with_comments=True).decode()


def read_with_expat(xml):
    """The elements, attributes and text of a document, or why expat refuses it."""
    events = [""]

    def text(data):
        events[-1] += data

    parser = expat.ParserCreate(namespace_separator="\x01")
    parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
    parser.StartElementHandler = lambda name, attributes: events.extend([[name, sorted(attributes.items())], ""])
    parser.EndElementHandler = lambda name: events.extend([None, ""])
    parser.CharacterDataHandler = text
    try:
        parser.Parse(xml, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        return {"error": str(error)}
    return {"events": events}


def answer(question):
    if question.get("expat"):
        return read_with_expat(base64.b64decode(question["xml"]))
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
