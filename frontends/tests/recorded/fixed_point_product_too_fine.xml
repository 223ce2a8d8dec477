<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="fixed_point_product_too_fine" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="10"/>
    </property>
    <entity name="A" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{0.5}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="DoubleToFix" class="ptolemy.actor.lib.conversions.DoubleToFix">
        <property name="precision" value="[6, 3]"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <entity name="Scale" class="ptolemy.actor.lib.Scale">
        <property name="factor" value="fix(0.5,6,3)"/>
    </entity>
    <entity name="Discard2" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r3" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="A.output" relation="r"/>
    <link port="DoubleToFix.input" relation="r"/>
    <link port="DoubleToFix.output" relation="r2"/>
    <link port="Discard.input" relation="r2"/>
    <link port="Scale.input" relation="r2"/>
    <link port="Scale.output" relation="r3"/>
    <link port="Discard2.input" relation="r3"/>
</entity>
