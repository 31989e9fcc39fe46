<?xml version="1.0" encoding="UTF-8"?>
<!-- For GrabCAD Voxel Print, from one public source.
     The number of materials is unconfirmed. The platform is a ring, so no size is given. -->
<printer version="1" name="j55" title="Stratasys J55: 300 x 300 dpi, 18.75 um"
         process="jetting" figures="assumed">
  <grid dpi-x="300" dpi-y="300" layer="0.01875"/>
  <stack pixels="rgba" max-materials="5" min-layers="30" support="printer"/>
  <!-- Our assumption, in g/cm3 and per kg. -->
  <support density="1.15" price="130"/>
  <!-- In mm and mm2. Our assumption: those published for connex350. -->
  <limits min-wall="1.13" min-hole-area="50"/>
  <!-- Our assumptions: in g/cm3, and per kg in any currency. -->
  <material density="1.18" price="300"/>
  <!-- Our assumptions: in mm, mm/s and seconds. -->
  <jetting head-width="65" head-speed="300" head-passes="2" turn-time="1" layer-time="2"/>
</printer>
