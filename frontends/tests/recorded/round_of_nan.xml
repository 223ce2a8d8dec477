<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="round_of_nan" class="ptolemy.actor.TypedCompositeActor">
    <doc>The actor Round throws on NaN, unlike the function.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
    </property>
    <entity name="Source" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="sqrt(2.0 - iteration)"/>
    </entity>
    <entity name="Round" class="ptolemy.actor.lib.conversions.Round"/>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation"/>
    <relation name="r2" class="ptolemy.actor.TypedIORelation"/>
    <link port="Source.output" relation="r"/>
    <link port="Round.input" relation="r"/>
    <link port="Round.output" relation="r2"/>
    <link port="Discard.input" relation="r2"/>
</entity>
