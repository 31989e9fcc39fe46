<?xml version="1.0" encoding="UTF-8"?>
<plan version="1" support="true">
  <process min-layer="0.1" max-layer="1" alpha="45" nozzle-angle="15" nozzle-length="50" max-lean="30" max-tilt="110"/>
  <printer version="1" name="Prüfstand &amp; co">
    <tray x="100" y="80" z="60"/>
  </printer>
  <layer id="5" section="0" parents="" origin="0 0 0.5" normal="0 0 1" xaxis="1 0 0" thickness="0.5" slope="0 0" tool="0 0 1">
    <contour>0 0 10 0 10 10 0 10</contour>
    <contour>2 2 2 4 4 4 4 2</contour>
    <path role="perimeter" width="0.9">0.5 0.5 9.5 0.5 9.5 9.5 0.5 9.5 0.5 0.5</path>
    <path role="fill" width="0.9">1.45 5 8.55 5</path>
    <path role="support">1 1 1 1</path>
  </layer>
  <layer id="7" section="2" parents="5" origin="0 0 1" normal="0.6 0 0.8" xaxis="0 1 0" thickness="0.25" slope="0.05 0" tool="0 0.28 0.96">
    <contour>0 0 4 0 4 5 0 5</contour>
  </layer>
</plan>
