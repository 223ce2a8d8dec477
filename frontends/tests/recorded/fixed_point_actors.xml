<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="fixed_point_actors" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="10"/>
    </property>
    <entity name="A" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{3.5, -4.0, 0.3}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="DoubleToFix" class="ptolemy.actor.lib.conversions.DoubleToFix">
        <property name="precision" value="[6, 3]"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <entity name="B" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1.25, -3.0}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="DoubleToFix2" class="ptolemy.actor.lib.conversions.DoubleToFix">
        <property name="precision" value="[6, 3]"/>
    </entity>
    <entity name="Discard2" class="ptolemy.actor.lib.Discard"/>
    <entity name="C" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{0.5, 1.0}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="DoubleToFix3" class="ptolemy.actor.lib.conversions.DoubleToFix">
        <property name="precision" value="[6, 3]"/>
    </entity>
    <entity name="Discard3" class="ptolemy.actor.lib.Discard"/>
    <entity name="Differential" class="ptolemy.actor.lib.Differential"/>
    <entity name="Discard4" class="ptolemy.actor.lib.Discard"/>
    <entity name="AddSubtract" class="ptolemy.actor.lib.AddSubtract"/>
    <entity name="Discard5" class="ptolemy.actor.lib.Discard"/>
    <entity name="FixToFix" class="ptolemy.actor.lib.conversions.FixToFix">
        <property name="precision" value="[5, 3]"/>
    </entity>
    <entity name="Discard6" class="ptolemy.actor.lib.Discard"/>
    <entity name="MultiplyDivide" class="ptolemy.actor.lib.MultiplyDivide">
        <port name="output" class="ptolemy.actor.TypedIOPort">
            <property name="_type" class="ptolemy.actor.TypeAttribute" value="fix(0,12,6)"/>
        </port>
    </entity>
    <entity name="Discard7" class="ptolemy.actor.lib.Discard"/>
    <entity name="Scale" class="ptolemy.actor.lib.Scale">
        <property name="factor" value="fix(-2,2,2)"/>
    </entity>
    <entity name="Discard8" class="ptolemy.actor.lib.Discard"/>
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
    <relation name="r5" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r6" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r7" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r8" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r9" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r10" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r11" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="A.output" relation="r"/>
    <link port="DoubleToFix.input" relation="r"/>
    <link port="DoubleToFix.output" relation="r2"/>
    <link port="Discard.input" relation="r2"/>
    <link port="B.output" relation="r3"/>
    <link port="DoubleToFix2.input" relation="r3"/>
    <link port="DoubleToFix2.output" relation="r4"/>
    <link port="Discard2.input" relation="r4"/>
    <link port="C.output" relation="r5"/>
    <link port="DoubleToFix3.input" relation="r5"/>
    <link port="DoubleToFix3.output" relation="r6"/>
    <link port="Discard3.input" relation="r6"/>
    <link port="Differential.input" relation="r6"/>
    <link port="Differential.output" relation="r7"/>
    <link port="Discard4.input" relation="r7"/>
    <link port="AddSubtract.plus" relation="r2"/>
    <link port="AddSubtract.plus" relation="r4"/>
    <link port="AddSubtract.minus" relation="r7"/>
    <link port="AddSubtract.output" relation="r8"/>
    <link port="Discard5.input" relation="r8"/>
    <link port="FixToFix.input" relation="r8"/>
    <link port="FixToFix.output" relation="r9"/>
    <link port="Discard6.input" relation="r9"/>
    <link port="MultiplyDivide.multiply" relation="r2"/>
    <link port="MultiplyDivide.multiply" relation="r4"/>
    <link port="MultiplyDivide.output" relation="r10"/>
    <link port="Discard7.input" relation="r10"/>
    <link port="Scale.input" relation="r2"/>
    <link port="Scale.output" relation="r11"/>
    <link port="Discard8.input" relation="r11"/>
</entity>
