<?xml version="1.0" encoding="UTF-8"?>
<!-- For bores.stl: the callouts of Paul and Anand's second test part. -->
<tolerances version="1">
  <cylinder name="H1" axis="-1 0 0" tolerance="0.09" weight="0.3"/>
  <cylinder name="H2" axis="0 1 0" tolerance="0.09" weight="0.3"/>
  <plane name="F1" normal="-1 0 0" tolerance="0.07" weight="0.2"/>
  <plane name="F2" normal="0 1 0" tolerance="0.07" weight="0.2"/>
</tolerances>
