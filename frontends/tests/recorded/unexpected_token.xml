<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="unexpected_token" class="ptolemy.actor.TypedCompositeActor">
    <doc>A Test throws on the first token that is not the expected one.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1, 2, 4}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Test" class="ptolemy.actor.lib.Test">
        <property name="correctValues" value="{1, 2, 3}"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="Test.input" relation="r"/>
</entity>
