<?xml version="1.0" encoding="UTF-8"?>
<!-- From a published research workflow. The build volume, and that the printer's
     software adds support, are our assumptions. -->
<printer version="1" name="connex350" title="Objet Connex 350: 600 x 300 dpi, 30 um"
         process="jetting" figures="assumed">
  <grid dpi-x="600" dpi-y="300" layer="0.03"/>
  <tray x="340" y="340" z="200"/>
  <stack format="bmp" pixels="mono" max-materials="2" width-multiple="16" support="printer"/>
  <!-- Our assumption, in g/cm3 and per kg. -->
  <support density="1.15" price="130"/>
  <!-- Walls in mm and holes in mm2, as given for Connex jetting by Tedia and Williams,
       "Manufacturability Analysis Tool for Additive Manufacturing Using Voxel-Based Geometric
       Modeling". -->
  <limits min-wall="1.13" min-hole-area="50"/>
  <!-- Our assumptions: in g/cm3, and per kg in any currency. -->
  <material density="1.18" price="300"/>
  <!-- Our assumptions: in mm, mm/s and seconds. -->
  <jetting head-width="65" head-speed="300" head-passes="2" turn-time="1" layer-time="2"/>
</printer>
