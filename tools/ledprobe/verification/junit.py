"""Results as JUnit XML: a test case for each capture."""

from collections.abc import Sequence
from xml.etree import ElementTree

from ledprobe.errors import LedprobeError
from ledprobe.terminal import printable
from ledprobe.verification.result import Result


def junit_xml(outcomes: Sequence[tuple[str, Result | LedprobeError]]) -> bytes:
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name="ledprobe verify")
    for name, outcome in outcomes:
        # XML has no way to hold a control character, not even escaped.
        case = ElementTree.SubElement(suite, "testcase", classname="ledprobe", name=printable(name))
        if isinstance(outcome, LedprobeError):
            ElementTree.SubElement(case, "error", type="unusable", message=printable(str(outcome)))
            continue
        # Not "skipped" for an inconclusive capture: CI would show that as green.
        tag = {"pass": "system-out", "fail": "failure", "inconclusive": "error"}[outcome.verdict]
        element = ElementTree.SubElement(case, tag)
        element.text = str(outcome)
        if not outcome.passed:
            element.attrib.update(type=outcome.verdict, message=printable(outcome.reason))
    for element in (root, suite):
        element.set("tests", str(len(outcomes)))
        element.set("failures", str(len(suite.findall("*/failure"))))
        element.set("errors", str(len(suite.findall("*/error"))))
    ElementTree.indent(root)
    xml: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return xml + b"\n"
