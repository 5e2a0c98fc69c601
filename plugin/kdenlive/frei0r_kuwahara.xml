<?xml version="1.0"?>
<!DOCTYPE kpartgui>
<effect tag="frei0r.kuwahara" id="frei0r.kuwahara" type="video">
    <name>Kuwahara Watercolor</name>
    <description>A moving watercolor, whose paint travels with the scene</description>
    <author>kuwahara</author>
    <parameter type="list" name="style" default="watercolor" paramlist="watercolor;wet;ink;gouache;oil;wash">
        <name>Style</name>
    </parameter>
    <parameter type="list" name="palette" default="auto" paramlist="auto;classic;earth;primary;sepia;indigo;source">
        <name>Palette</name>
    </parameter>
    <parameter type="animated" name="strength" default="1" min="0" max="100" factor="100" suffix="%">
        <name>Strength</name>
    </parameter>
    <parameter type="animated" name="brush" default="0.5" min="0" max="100" factor="100" suffix="%">
        <name>Brush size</name>
    </parameter>
    <parameter type="animated" name="progress" default="1" min="0" max="100" factor="100" suffix="%">
        <name>Painted in</name>
    </parameter>
    <parameter type="bool" name="focus" default="0">
        <name>Choose the focus</name>
    </parameter>
    <parameter type="animated" name="focus_x" default="0.5" min="0" max="100" factor="100" suffix="%">
        <name>Focus across</name>
    </parameter>
    <parameter type="animated" name="focus_y" default="0.5" min="0" max="100" factor="100" suffix="%">
        <name>Focus down</name>
    </parameter>
    <parameter type="animated" name="steadiness" default="1" min="0" max="100" factor="100" suffix="%">
        <name>Steadiness</name>
    </parameter>
</effect>
