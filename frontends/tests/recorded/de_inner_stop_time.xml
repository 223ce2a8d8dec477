<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_inner_stop_time" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="4.9"/>
    </property>
    <entity name="Brief" class="ptolemy.actor.TypedCompositeActor">
        <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
            <property name="stopTime" value="2.2"/>
        </property>
        <port name="in" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="out" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
        </port>
        <entity name="Wait" class="ptolemy.actor.lib.TimeDelay">
            <property name="delay" value="0.5"/>
        </entity>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <relation name="r2" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="in" relation="r"/>
        <link port="Wait.input" relation="r"/>
        <link port="Wait.output" relation="r2"/>
        <link port="out" relation="r2"/>
    </entity>
    <entity name="Beat" class="ptolemy.actor.lib.DiscreteClock">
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
    <link port="Beat.output" relation="r"/>
    <link port="Brief.in" relation="r"/>
    <link port="Brief.out" relation="r2"/>
    <link port="Discard.input" relation="r2"/>
</entity>
