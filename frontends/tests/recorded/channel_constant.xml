<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="channel_constant" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="10"/>
    </property>
    <entity name="Source" class="ptolemy.actor.TypedCompositeActor">
        <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector"/>
        <port name="out" class="ptolemy.actor.ConstantPublisherPort">
            <property name="channel" value="level"/>
            <property name="constantValue" value="-1"/>
            <property name="numberOfTokens" value="3"/>
        </port>
        <entity name="Ramp" class="ptolemy.actor.lib.Ramp"/>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="Ramp.output" relation="r"/>
        <link port="out" relation="r"/>
    </entity>
    <entity name="Subscriber" class="ptolemy.actor.lib.Subscriber">
        <property name="channel" value="level"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Subscriber.output" relation="r"/>
    <link port="Discard.input" relation="r"/>
</entity>
