<?xml version="1.0" encoding="UTF-8"?>
<!-- No real machine: every figure is our assumption. Copy it to describe your own. -->
<printer version="1" name="fdm" title="Generic filament extrusion: 0.4 mm nozzle, 200 um"
         process="extrusion" figures="assumed">
  <!-- A nozzle has no dots. These are 0.1 mm, so that a line is about four voxels wide. -->
  <grid dpi-x="254" dpi-y="254" layer="0.2"/>
  <!-- In mm. -->
  <tray x="250" y="210" z="210"/>
  <!-- In degrees from horizontal, in g/cm3 and per kg: PLA. -->
  <support overhang="45" density="1.24" price="25"/>
  <!-- In mm and mm2: a wall of two lines, a gap of one, and a hole about 2 mm across. -->
  <limits min-wall="0.8" min-gap="0.4" min-hole-area="3"/>
  <!-- In g/cm3, and per kg in any currency: PLA. -->
  <material density="1.24" price="25"/>
  <!-- The rest follows the built-in settings of PrusaSlicer 2.5. In mm, mm2 and seconds. -->
  <extrusion width="0.45" top-width="0.4" first-width="0.7" first-layer="0.35" perimeters="3"
             top-layers="3" bottom-layers="3" infill="0.2" solid-below="70" support-fill="0.15"
             small-loop="41" retract="2" min-layer-time="5"/>
  <!-- In mm/s and mm/s2. -->
  <motion outer-speed="30" perimeter-speed="60" small-speed="15" infill-speed="80" solid-speed="20"
          top-speed="15" bridge-speed="60" support-speed="60" first-speed="30" min-speed="10"
          travel-speed="130" z-speed="12" retract-speed="40" corner-speed="10" acceleration="1500"/>
  <!-- In mm and degrees Celsius: PLA. -->
  <filament diameter="1.75" nozzle-temperature="200" bed-temperature="60"/>
  <!-- In mm. The origin is the front left corner of the platform. -->
  <machine kinematics="xyz" lift="0.4" clearance="5"/>
  <axes min-x="0" max-x="250" min-y="0" max-y="210" min-z="0" max-z="215"/>
</printer>
