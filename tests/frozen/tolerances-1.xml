<?xml version="1.0" encoding="UTF-8"?>
<tolerances version="1">
  <cylinder name="Bohrung &amp; Sitz ø8" axis="3 0 4" tolerance="0.09" weight="0.5" chord="0.01" kind="hole" radius="4" length="10" arc="360" area="251.33" centre="1 2 3"/>
  <plane name="F1" normal="0, -1, 0" tolerance="0.06" weight="0.25" area="100" centre="0 0 5"/>
  <plane normal="0 0 2"/>
  <cylinder axis="1 0 0"/>
</tolerances>
