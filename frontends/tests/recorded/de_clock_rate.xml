<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_clock_rate" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="4.9"/>
    </property>
    <entity name="Hasty" class="ptolemy.actor.TypedCompositeActor">
        <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
            <property name="localClock">
                <property name="clockRate" value="2.0"/>
            </property>
        </property>
        <port name="out" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
        </port>
        <entity name="Beat" class="ptolemy.actor.lib.DiscreteClock">
            <property name="period" value="1.0"/>
            <property name="offsets" value="{0.0}"/>
            <property name="values" value="{1}"/>
        </entity>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="Beat.output" relation="r"/>
        <link port="out" relation="r"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Hasty.out" relation="r"/>
    <link port="Discard.input" relation="r"/>
</entity>
