"""Results as JUnit XML: a test case for each capture, or for each of its channels."""

from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from ledprobe.errors import LedprobeError
from ledprobe.terminal import printable
from ledprobe.verification.result import ChannelResult, Result


def _cases(name: str, result: Result) -> Iterator[tuple[str, ChannelResult]]:
    several = len(result.channels) > 1
    if several:
        yield from ((f"{name}: {channel.channel}", channel) for channel in result.channels)
    # What is wrong with no single channel must not get lost.
    if not several or (all(result.channels) and not result.passed):
        yield name, result


def junit_xml(outcomes: Sequence[tuple[str, Result | LedprobeError]]) -> bytes:
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name="ledprobe verify")

    def add_case(name: str, tag: str) -> ElementTree.Element:
        # XML has no way to hold a control character, not even escaped.
        case = ElementTree.SubElement(suite, "testcase", classname="ledprobe", name=printable(name))
        return ElementTree.SubElement(case, tag)

    for file, outcome in outcomes:
        if isinstance(outcome, LedprobeError):
            add_case(file, "error").attrib.update(type="unusable", message=printable(str(outcome)))
            continue
        for name, result in _cases(file, outcome):
            # Not "skipped" for an inconclusive capture: CI would show that as green.
            tag = {"pass": "system-out", "fail": "failure", "inconclusive": "error"}[result.verdict]
            element = add_case(name, tag)
            element.text = str(outcome)
            if not result.passed:
                element.attrib.update(type=result.verdict, message=printable(result.why))
    for element in (root, suite):
        element.set("tests", str(len(suite)))
        element.set("failures", str(len(suite.findall("*/failure"))))
        element.set("errors", str(len(suite.findall("*/error"))))
    ElementTree.indent(root)
    xml: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return xml + b"\n"
