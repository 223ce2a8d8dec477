<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_clock_switches" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="4.9"/>
    </property>
    <entity name="Gated" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1"/>
        <property name="offsets" value="{0.0, period / 2}"/>
        <property name="values" value="{1, 2}"/>
    </entity>
    <entity name="On" class="ptolemy.actor.lib.SingleEvent">
        <property name="time" value="0.7"/>
    </entity>
    <entity name="Off" class="ptolemy.actor.lib.SingleEvent">
        <property name="time" value="3.0"/>
    </entity>
    <entity name="Old" class="ptolemy.actor.lib.Clock">
        <property name="period" value="1.0"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{1}"/>
    </entity>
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
    <relation name="r4" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="On.output" relation="r"/>
    <link port="Gated.start" relation="r"/>
    <link port="Off.output" relation="r2"/>
    <link port="Gated.stop" relation="r2"/>
    <link port="Gated.output" relation="r3"/>
    <link port="Old.trigger" relation="r3"/>
    <link port="Old.output" relation="r4"/>
    <link port="Discard.input" relation="r4"/>
</entity>
