<?xml version="1.0" encoding="UTF-8"?>
<!-- For bosses.stl: the callouts of Paul and Anand's first test part. -->
<tolerances version="1">
  <cylinder name="C1" axis="1 0 0" tolerance="0.096" weight="0.25"/>
  <cylinder name="C2" axis="0 0 1" tolerance="0.105" weight="0.25"/>
  <plane name="F1" normal="1 0 0" tolerance="0.06" weight="0.25"/>
  <plane name="F2" normal="-0.7071 0 0.7071" tolerance="0.06" weight="0.25"/>
</tolerances>
