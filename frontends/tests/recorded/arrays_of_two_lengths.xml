<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="arrays_of_two_lengths" class="ptolemy.actor.TypedCompositeActor">
    <doc>Comparing arrays of different lengths throws.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{{1, 2}, {1, 3}, {1}}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Same" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="x == {1, 2}"/>
        <port name="x" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="Same.x" relation="r"/>
</entity>
