<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="channel_ports" class="ptolemy.actor.TypedCompositeActor">
    <doc>Publishing and subscribing ports join two composites, with initial tokens.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <property name="unit" class="ptolemy.data.expr.Parameter" value="3"/>
    <entity name="Sender" class="ptolemy.actor.TypedCompositeActor">
        <port name="out" class="ptolemy.actor.PublisherPort">
            <property name="channel" value="speed$unit"/>
        </port>
        <entity name="Ramp" class="ptolemy.actor.lib.Ramp">
            <property name="init" value="10"/>
        </entity>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="Ramp.output" relation="r"/>
        <link port="out" relation="r"/>
    </entity>
    <entity name="Reader" class="ptolemy.actor.TypedCompositeActor">
        <port name="in" class="ptolemy.actor.SubscriberPort">
            <property name="channel" value="speed3"/>
            <property name="initialTokens" value="{7, 8}"/>
        </port>
        <entity name="Accumulator" class="ptolemy.actor.lib.Accumulator"/>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="in" relation="r"/>
        <link port="Accumulator.input" relation="r"/>
    </entity>
</entity>
