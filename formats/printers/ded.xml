<?xml version="1.0" encoding="UTF-8"?>
<!-- No real machine: every figure is our assumption. Copy it to describe your own. -->
<printer version="1" name="ded" title="Generic five-axis laser deposition: 2 mm bead, 500 um"
         process="deposition" figures="assumed">
  <!-- A nozzle has no dots. These are 0.25 mm, so that a bead is eight voxels wide. -->
  <grid dpi-x="101.6" dpi-y="101.6" layer="0.5"/>
  <!-- In mm. -->
  <tray x="600" y="600" z="500"/>
  <!-- In g/cm3, and per kg in any currency: stainless steel. -->
  <material density="7.9" price="60"/>
  <!-- The width of a bead, in mm. -->
  <extrusion width="2"/>
  <!-- In mm/min, W, g/min and seconds. The first five follow a program in Kanakanala's thesis. -->
  <deposition feed="381" travel="2540" power="700" powder="8" powder-delay="40"
              min-feed-ratio="0.1" max-feed-ratio="10"/>
  <!-- In mm and degrees/min. -->
  <machine kinematics="xyzac" lift="2" clearance="10" rotary-speed="3600"/>
  <!-- In mm and degrees. C has no limit. -->
  <axes min-x="-750" max-x="750" min-y="-750" max-y="750" min-z="-500" max-z="750"
        min-tilt="-110" max-tilt="110"/>
  <!-- In mm. Both rotary axes pass through the origin, at the middle of the table's face. -->
  <table pivot-x="0" pivot-y="0" pivot-z="0" offset-x="0" offset-y="0" offset-z="0"
         tilt-sense="table" turn-sense="table"/>
  <!-- In mm and degrees. -->
  <multiaxis min-layer="0.1" max-layer="1" alpha="45" beta="75" nozzle-angle="15" nozzle-length="50"
             max-lean="30" max-tilt="110"/>
</printer>
