#!/bin/sh
# Makes maths.woff2, the part of STIX Two Math that equations use.
# Usage: subset.sh STIXTwoMath-Regular.otf (or .woff2). Needs fontTools and brotli for Python.
set -eu
ascii=20-7E,B1,B7,D7
accents=2C6,2DC,2D9,AF,302-304,307,308,20D7,203E
greek=391-3A9,3B1-3C9
italic=1D434-1D467,210E,1D6FC-1D71B
letters=2113,2115,211D,2124,1D49C,1D53C,2119,1D7D9
signs=2016,2026,2032,2033,2061,2062,2190,2192,21A6,2202,2207,2208,220F,2211,2212,2218,221A,221D,221E,2223,2225,2227,2228,222B,223C,2248,2260,2264,2265,22A4,22C5,22EE,22EF,2308-230B,27E8,27E9
"${PYTHON:-python3}" -m fontTools.subset "$1" \
  --unicodes="$ascii,$accents,$greek,$italic,$letters,$signs" \
  --layout-features=ss04 --no-hinting --desubroutinize --flavor=woff2 \
  --output-file="$(dirname "$0")/maths.woff2"
