<?xml version="1.0" encoding="UTF-8"?>
<!-- For GrabCAD Voxel Print, from public notes on it. -->
<printer version="1" name="j750" title="Stratasys J750, High Mix: 600 x 300 dpi, 27 um"
         process="jetting" figures="assumed">
  <grid dpi-x="600" dpi-y="300" layer="0.027"/>
  <tray x="490" y="390" z="200"/>
  <stack pixels="rgba" max-materials="6" min-layers="30" support="printer"/>
  <!-- Our assumption, in g/cm3 and per kg. -->
  <support density="1.15" price="130"/>
  <!-- In mm and mm2. Our assumption: those published for connex350. -->
  <limits min-wall="1.13" min-hole-area="50"/>
  <!-- Our assumptions: in g/cm3, and per kg in any currency. -->
  <material density="1.18" price="300"/>
  <!-- Our assumptions: in mm, mm/s and seconds. -->
  <jetting head-width="65" head-speed="300" head-passes="2" turn-time="1" layer-time="2"/>
</printer>
