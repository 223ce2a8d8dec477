<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="link_across_levels" class="ptolemy.actor.TypedCompositeActor">
    <doc>Links reach into composites without directors.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Box" class="ptolemy.actor.TypedCompositeActor">
        <entity name="Scale" class="ptolemy.actor.lib.Scale">
            <property name="factor" value="3"/>
        </entity>
    </entity>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1, 2}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Accumulator" class="ptolemy.actor.lib.Accumulator"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="Box.Scale.input" relation="r"/>
    <link port="Box.Scale.output" relation="r2"/>
    <link port="Accumulator.input" relation="r2"/>
</entity>
