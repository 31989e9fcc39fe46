<?xml version="1.0" encoding="UTF-8"?>
<!-- No real machine: every figure is our assumption. Copy it to describe your own. -->
<printer version="1" name="fdm" title="Generic filament extrusion: 0.4 mm nozzle, 200 um" process="extrusion">
  <!-- A nozzle has no dots. These are 0.1 mm, so that a line is about four voxels wide. -->
  <grid dpi-x="254" dpi-y="254" layer="0.2"/>
  <!-- In mm. -->
  <tray x="250" y="210" z="210"/>
  <!-- In degrees from level, and in g/cm3: that of PLA. -->
  <support overhang="45" density="1.24"/>
  <!-- In mm and mm2: a wall of two lines, a gap of one, and a hole about 2 mm across. -->
  <limits min-wall="0.8" min-gap="0.4" min-hole-area="3"/>
</printer>
