<?xml version="1.0" encoding="UTF-8"?>
<manifest version="1">
  <grid size="8 2 2" pitch="0.1 0.2 0.05" origin="-1.5 2 0.25"/>
  <images format="png" pixels="palette" prefix="slice_" digits="4" count="4" flip="none"/>
  <legend>
    <empty pixel="0"/>
    <material name="rigid blue" role="model" color="#005a9e" pixel="1"/>
    <material name="gel" role="support" color="#f2a33c" pixel="2"/>
    <material name="Prüfmarke" role="mark" color="#e02020" pixel="3"/>
  </legend>
  <printer version="1" name="frozen" title="Every setting of version 1" process="jetting">
    <grid dpi-x="254" dpi-y="127" layer="0.05"/>
    <tray x="100" y="80" z="60"/>
    <stack pixels="palette" max-materials="3" min-layers="4" support="drawn"/>
    <support density="1.25"/>
  </printer>
</manifest>
