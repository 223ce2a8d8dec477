<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="port_types" class="ptolemy.actor.TypedCompositeActor">
    <doc>A type attribute acts under any name, and so does a default value. A scalar widens to an array.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{7, 9}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Typed" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="x / 2"/>
        <port name="x" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
            <property name="wanted" class="ptolemy.actor.TypeAttribute" value="double"/>
        </port>
    </entity>
    <entity name="Defaulted" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="x / 2"/>
        <port name="x" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
            <property name="defaultValue" value="0.5"/>
        </port>
    </entity>
    <entity name="Commutator" class="ptolemy.actor.lib.Commutator"/>
    <entity name="Pairs" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{{1, 2}}"/>
        <property name="repeat" value="true"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="Typed.x" relation="r"/>
    <link port="Defaulted.x" relation="r"/>
    <link port="Commutator.input" relation="r"/>
    <link port="Pairs.output" relation="r2"/>
    <link port="Commutator.input" relation="r2"/>
</entity>
