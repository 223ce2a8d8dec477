<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_timer_takes_turns" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="7.9"/>
    </property>
    <entity name="Requests" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="3.5"/>
        <property name="offsets" value="{0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0}"/>
        <property name="values" value="{1.3, 0.7, 0.4, -1.0, 0.0, 2.0, -1.0}"/>
    </entity>
    <entity name="ResettableTimer" class="ptolemy.actor.lib.ResettableTimer">
        <property name="preemptive" value="false"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Requests.output" relation="r"/>
    <link port="ResettableTimer.input" relation="r"/>
    <link port="ResettableTimer.output" relation="r2"/>
    <link port="Discard.input" relation="r2"/>
</entity>
