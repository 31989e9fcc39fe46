<?xml version="1.0" encoding="UTF-8"?>
<!-- From a published research workflow. Not tried on a printer. The tray, and that the printer's
     software adds support, are our assumptions. -->
<printer version="1" name="connex350" title="Objet Connex 350: 600 x 300 dpi, 30 um" process="jetting">
  <grid dpi-x="600" dpi-y="300" layer="0.03"/>
  <tray x="340" y="340" z="200"/>
  <stack pixels="mono" max-materials="2" support="printer"/>
  <!-- Our assumption, in g/cm3. -->
  <support density="1.15"/>
</printer>
