<?xml version="1.0" encoding="UTF-8"?>
<printer version="1" name="frozen" title="Every setting of version 1" process="jetting">
  <grid dpi-x="254" dpi-y="127" layer="0.05"/>
  <tray x="100" y="80" z="60"/>
  <stack pixels="palette" max-materials="3" min-layers="4" support="drawn"/>
  <support density="1.25"/>
</printer>
