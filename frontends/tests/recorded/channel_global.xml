<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="channel_global" class="ptolemy.actor.TypedCompositeActor">
    <doc>Global channels cross directors, and an aggregator sums those that match.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Inner" class="ptolemy.actor.TypedCompositeActor">
        <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector"/>
        <entity name="Ramp" class="ptolemy.actor.lib.Ramp"/>
        <entity name="Publisher" class="ptolemy.actor.lib.Publisher">
            <property name="channel" value="load.a"/>
            <property name="global" value="true"/>
        </entity>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="Ramp.output" relation="r"/>
        <link port="Publisher.input" relation="r"/>
    </entity>
    <entity name="Outer" class="ptolemy.actor.TypedCompositeActor">
        <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector"/>
        <entity name="SubscriptionAggregator" class="ptolemy.actor.lib.SubscriptionAggregator">
            <property name="channel" value="load\.."/>
            <property name="global" value="true"/>
        </entity>
        <entity name="Scale" class="ptolemy.actor.lib.Scale">
            <property name="factor" value="2"/>
        </entity>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="SubscriptionAggregator.output" relation="r"/>
        <link port="Scale.input" relation="r"/>
    </entity>
    <entity name="Extra" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{0.5, 1.5}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Publisher" class="ptolemy.actor.lib.Publisher">
        <property name="channel" value="load.b"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Extra.output" relation="r"/>
    <link port="Publisher.input" relation="r"/>
</entity>
