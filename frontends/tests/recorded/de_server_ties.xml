<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_server_ties" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="4.9"/>
    </property>
    <entity name="Join" class="ptolemy.domains.de.lib.Merge"/>
    <entity name="Fast" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1.0"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{1}"/>
    </entity>
    <entity name="Slow" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="2.0"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{2}"/>
    </entity>
    <entity name="Desk" class="ptolemy.domains.de.lib.Server">
        <property name="serviceTime" value="1.0"/>
        <property name="capacity" value="2"/>
    </entity>
    <entity name="Direct" class="ptolemy.domains.de.lib.Server"/>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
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
    <relation name="r5" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Fast.output" relation="r"/>
    <link port="Join.input" relation="r"/>
    <link port="Slow.output" relation="r2"/>
    <link port="Join.input" relation="r2"/>
    <link port="Join.output" relation="r3"/>
    <link port="Desk.input" relation="r3"/>
    <link port="Direct.input" relation="r"/>
    <link port="Desk.output" relation="r4"/>
    <link port="Discard.input" relation="r4"/>
    <link port="Direct.output" relation="r5"/>
    <link port="Discard2.input" relation="r5"/>
</entity>
