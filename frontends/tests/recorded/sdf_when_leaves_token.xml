<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="sdf_when_leaves_token" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="10"/>
    </property>
    <entity name="Data" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1, 2}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Control" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{true, false}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="When" class="ptolemy.domains.sr.lib.When"/>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r3" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Data.output" relation="r"/>
    <link port="When.input" relation="r"/>
    <link port="Control.output" relation="r2"/>
    <link port="When.control" relation="r2"/>
    <link port="When.output" relation="r3"/>
    <link port="Discard.input" relation="r3"/>
</entity>
