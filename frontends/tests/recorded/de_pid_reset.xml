<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_pid_reset" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="7.9"/>
    </property>
    <entity name="Error" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1.5"/>
        <property name="offsets" value="{0.0, 0.5, 1.0}"/>
        <property name="values" value="{1.0, 3.0, -2.0}"/>
    </entity>
    <entity name="Reset" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1.75"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{1}"/>
    </entity>
    <entity name="PID" class="ptolemy.domains.de.lib.PID">
        <property name="Ki" value="0.5"/>
        <property name="Kd" value="2.0"/>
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
    <link port="Error.output" relation="r"/>
    <link port="PID.input" relation="r"/>
    <link port="Reset.output" relation="r2"/>
    <link port="PID.reset" relation="r2"/>
    <link port="PID.output" relation="r3"/>
    <link port="Discard.input" relation="r3"/>
</entity>
