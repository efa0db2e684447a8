"""The Structured Text as a PLCopen XML project (TC6, version 2.01), which PLC editors import."""

from collections.abc import Iterator
from html import escape
from importlib.metadata import version

from lc.exporters import structured_text as st
from lc.exporters.header import header
from lc.exporters.names import quoted
from lc.exporters.program import Program

_POU_TYPES = {"FUNCTION_BLOCK": "functionBlock", "PROGRAM": "program"}
_SECTIONS = {"VAR_INPUT": "inputVars", "VAR_OUTPUT": "outputVars", "VAR": "localVars"}
_ELEMENTARY = ("BOOL", "UDINT")

# The schema demands a date, and scales for drawings. The date is fixed, so that the same logic gives the same file.
_OPENING = """\
<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="Kubun" productName="Kubun" productVersion="{version}"
              creationDateTime="1970-01-01T00:00:00"/>
  <contentHeader name="{station}">
    <Comment>{header}</Comment>
    <coordinateInfo>
      <fbd><scaling x="10" y="10"/></fbd>
      <ld><scaling x="10" y="10"/></ld>
      <sfc><scaling x="10" y="10"/></sfc>
    </coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>"""

_CLOSING = """\
    </pous>
  </types>
  <instances>
    <configurations>
      <configuration name="{st.CONFIGURATION}">
        <resource name="{st.RESOURCE}">
          <task name="{st.TASK}" priority="0" interval="{interval}">
            <pouInstance name="{st.INSTANCE}" typeName="{st.MAIN}"/>
          </task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>"""


def plcopen_lines(program: Program) -> Iterator[str]:
    notes = "\n".join(header(program, st.HOW_TO_CALL))
    station = escape(quoted(program.station)[1:-1])
    yield _OPENING.format(version=version("kubun"), station=station, header=escape(notes, quote=False))
    for unit in st.units(program):
        # An editor that imports the function block alone drops the project's header.
        yield from _pou(unit, notes if unit.name == st.LOGIC else "")
    yield _CLOSING.format(st=st, interval=st.interval(program))


def _pou(unit: st.Unit, notes: str) -> Iterator[str]:
    yield f'      <pou name="{unit.name}" pouType="{_POU_TYPES[unit.keyword]}">\n        <interface>'
    for keyword, declarations in unit.sections:
        yield f"          <{_SECTIONS[keyword]}>"
        for identifier, kind, remark in declarations:
            element = f"<{kind}/>" if kind in _ELEMENTARY else f'<derived name="{kind}"/>'
            yield f'            <variable name="{identifier}">\n              <type>{element}</type>'
            if remark:
                yield f"              {_text('documentation', remark)}"
            yield "            </variable>"
        yield f"          </{_SECTIONS[keyword]}>"
    body = _text("ST", "\n".join(unit.body))
    yield f"        </interface>\n        <body>\n          {body}\n        </body>"
    if notes:
        yield f"        {_text('documentation', notes)}"
    yield "      </pou>"


def _text(tag: str, text: str) -> str:
    return f"<{tag}><xhtml:p>{escape(text, quote=False)}</xhtml:p></{tag}>"
