<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_old_clock_period" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="7.9"/>
    </property>
    <entity name="Period" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="6.75"/>
        <property name="offsets" value="{0.0, 2.25, 4.5}"/>
        <property name="values" value="{1.0, 0.75, 2.0}"/>
    </entity>
    <entity name="Clock" class="ptolemy.actor.lib.Clock">
        <property name="offsets" value="{0.0, 0.5}"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <entity name="Start" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="3.5"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{1}"/>
    </entity>
    <entity name="TriggeredClock" class="ptolemy.actor.lib.TriggeredClock">
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{7}"/>
    </entity>
    <entity name="Discard2" class="ptolemy.actor.lib.Discard"/>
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
    <link port="Period.output" relation="r"/>
    <link port="Clock.period" relation="r"/>
    <link port="Clock.output" relation="r2"/>
    <link port="Discard.input" relation="r2"/>
    <link port="TriggeredClock.period" relation="r"/>
    <link port="Start.output" relation="r3"/>
    <link port="TriggeredClock.start" relation="r3"/>
    <link port="TriggeredClock.output" relation="r4"/>
    <link port="Discard2.input" relation="r4"/>
</entity>
