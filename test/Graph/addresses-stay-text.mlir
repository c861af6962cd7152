// RUN: ppl graph %s | FileCheck %s --check-prefix=SHOWN

// The SVG is well formed, and its labels read as the terminal's do.
// RUN: ppl graph %s --format svg | python3 -X utf8 -c "import sys, xml.etree.ElementTree as xml; \
// RUN:   print(*(t.text for t in xml.parse(sys.stdin).iterfind('.//{*}text')), sep='\n')" \
// RUN:   | FileCheck %s --check-prefix=SHOWN

// SHOWN-DAG: a"]; x -> y [\N \
// SHOWN-DAG: </svg><script>&amp; &#1; μ
// SHOWN-DAG: \x1B[2J\x0A\x00\xC2\x9B\xFF

// RUN: ppl graph %s --format json | python3 -X utf8 -m json.tool | FileCheck %s --check-prefix=JSON
// JSON: "address": "a\"]; x -> y [\\N \\",
// JSON: "address": "</svg><script>&amp; &#1; \u03bc",
// JSON: "address": "\u001b[2J\n\u0000\u009b\ufffd",

ppl.model @addresses {
  %one = arith.constant 1.0 : f64
  %quotes = ppl.constant "a\"]; x -> y [\\N \\" : !ppl.string
  %markup = ppl.constant "</svg><script>&amp; &#1; μ" : !ppl.string
  %controls = ppl.constant "\1B[2J\0A\00\C2\9B\FF" : !ppl.string
  %a = ppl.sample %quotes from Exponential(%one) : f64
  %b = ppl.sample %markup from Exponential(%a) : f64
  %c = ppl.sample %controls from Exponential(%b) : f64
}
