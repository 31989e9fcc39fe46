<?xml version="1.0" encoding="UTF-8"?>
<!-- For GrabCAD Voxel Print, from public notes on it. Not tried on a printer. -->
<printer version="1" name="j750" title="Stratasys J750, High Mix: 600 x 300 dpi, 27 um" process="jetting">
  <grid dpi-x="600" dpi-y="300" layer="0.027"/>
  <tray x="490" y="390" z="200"/>
  <stack pixels="rgba" max-materials="6" min-layers="30" support="printer"/>
  <!-- Our assumption, in g/cm3. -->
  <support density="1.15"/>
  <!-- In mm and mm2. Our assumption: those published for connex350. -->
  <limits min-wall="1.13" min-hole-area="50"/>
</printer>
