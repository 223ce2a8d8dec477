<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_sr_composite_fires_twice" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="4.9"/>
    </property>
    <entity name="Steps" class="ptolemy.actor.TypedCompositeActor">
        <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector"/>
        <port name="in" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="out" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
        </port>
        <entity name="Count" class="ptolemy.actor.lib.Ramp"/>
        <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <relation name="r2" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="Count.output" relation="r"/>
        <link port="out" relation="r"/>
        <link port="in" relation="r2"/>
        <link port="Discard.input" relation="r2"/>
    </entity>
    <entity name="DataBeat" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="2.0"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{true}"/>
    </entity>
    <entity name="Data" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{4}"/>
        <property name="repeat" value="true"/>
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
    <link port="DataBeat.output" relation="r"/>
    <link port="Data.enable" relation="r"/>
    <link port="Data.output" relation="r2"/>
    <link port="Steps.in" relation="r2"/>
    <link port="Steps.out" relation="r3"/>
    <link port="Discard.input" relation="r3"/>
</entity>
