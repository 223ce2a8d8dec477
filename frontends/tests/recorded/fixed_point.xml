<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="fixed_point" class="ptolemy.actor.TypedCompositeActor">
    <doc>Fixed-point numbers round and overflow as their modes say.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="6"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{0.375, -0.375, 0.625, -1.2, 2.3, -2.6}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="half_even_saturate" class="ptolemy.actor.lib.conversions.DoubleToFix">
        <property name="precision" value="[4, 2]"/>
        <property name="rounding" value="half_even"/>
        <property name="overflow" value="saturate"/>
    </entity>
    <entity name="down_modulo" class="ptolemy.actor.lib.conversions.DoubleToFix">
        <property name="precision" value="[4, 2]"/>
        <property name="rounding" value="down"/>
        <property name="overflow" value="modulo"/>
    </entity>
    <entity name="nearest_to_zero" class="ptolemy.actor.lib.conversions.DoubleToFix">
        <property name="precision" value="[4, 2]"/>
        <property name="rounding" value="nearest"/>
        <property name="overflow" value="to_zero"/>
    </entity>
    <entity name="Sum" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="x * x - fix(0.3, 6, 1)"/>
        <port name="x" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="FixToFix" class="ptolemy.actor.lib.conversions.FixToFix">
        <property name="precision" value="[6, 3]"/>
        <property name="rounding" value="truncate"/>
    </entity>
    <entity name="FixToDouble" class="ptolemy.actor.lib.conversions.FixToDouble"/>
    <entity name="Quotient" class="ptolemy.actor.lib.Const">
        <property name="value" value="fix(1.25, 5, 2) / fix(-0.75, 4, 2)"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r3" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r4" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="half_even_saturate.input" relation="r"/>
    <link port="down_modulo.input" relation="r"/>
    <link port="nearest_to_zero.input" relation="r"/>
    <link port="half_even_saturate.output" relation="r2"/>
    <link port="Sum.x" relation="r2"/>
    <link port="Sum.output" relation="r3"/>
    <link port="FixToFix.input" relation="r3"/>
    <link port="FixToFix.output" relation="r4"/>
    <link port="FixToDouble.input" relation="r4"/>
</entity>
