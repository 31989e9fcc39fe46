<?xml version="1.0" encoding="UTF-8"?>
<!-- No real machine: every figure is our assumption. Copy it to describe your own. -->
<printer version="1" name="binder" title="Generic binder jetting: 400 x 400 dpi, 100 um, no support" process="binder">
  <grid dpi-x="400" dpi-y="400" layer="0.1"/>
  <tray x="400" y="250" z="250"/>
  <!-- The loose powder holds the part up. -->
  <stack pixels="mono" support="none"/>
</printer>
