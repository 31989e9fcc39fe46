<?xml version="1.0" encoding="UTF-8"?>
<!-- No real machine: every figure is our assumption. Copy it to describe your own. -->
<printer version="1" name="jet" title="Generic material jetting: 600 x 300 dpi, 30 um, support drawn"
         process="jetting" figures="assumed">
  <!-- Dots per inch, and the layer's thickness in mm. -->
  <grid dpi-x="600" dpi-y="300" layer="0.03"/>
  <!-- In mm. -->
  <tray x="500" y="400" z="300"/>
  <!-- max-materials and min-layers may be added here. -->
  <stack pixels="rgba" support="drawn"/>
  <!-- In g/cm3 and per kg. -->
  <support density="1.15" price="130"/>
  <!-- In mm and mm2: those of connex350. min-gap and min-drain may be added here. -->
  <limits min-wall="1.13" min-hole-area="50"/>
  <!-- Our assumptions: in g/cm3, and per kg in any currency. -->
  <material density="1.18" price="300"/>
  <!-- Our assumptions: in mm, mm/s and seconds. -->
  <jetting head-width="65" head-speed="300" head-passes="2" turn-time="1" layer-time="2"/>
</printer>
