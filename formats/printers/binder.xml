<?xml version="1.0" encoding="UTF-8"?>
<!-- No real machine: every figure is our assumption. Copy it to describe your own. -->
<printer version="1" name="binder" title="Generic binder jetting: 400 x 400 dpi, 100 um, no support"
         process="binder" figures="assumed">
  <grid dpi-x="400" dpi-y="400" layer="0.1"/>
  <tray x="400" y="250" z="250"/>
  <!-- The loose powder holds the part up. For a head with several sizes of drop, set
       pixels="grey" and bits="2" or "4". -->
  <stack format="tiff" pixels="mono" support="none"/>
  <!-- Bound sand: in g/cm3, and per kg in any currency. -->
  <material density="1.4" price="10"/>
  <!-- In mm, mm/s and seconds. -->
  <jetting head-width="50" head-speed="500" head-passes="1" turn-time="0.5" layer-time="10"/>
</printer>
