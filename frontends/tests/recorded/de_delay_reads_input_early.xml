<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_delay_reads_input_early" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="3.7"/>
    </property>
    <entity name="Beat" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="0.5"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{1}"/>
    </entity>
    <entity name="LengthBeat" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="2.0"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{true}"/>
    </entity>
    <entity name="Length" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{0.5, 1.0}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Wait" class="ptolemy.domains.de.lib.VariableDelay"/>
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
    <link port="LengthBeat.output" relation="r"/>
    <link port="Length.enable" relation="r"/>
    <link port="Beat.output" relation="r2"/>
    <link port="Wait.input" relation="r2"/>
    <link port="Length.output" relation="r3"/>
    <link port="Wait.delay" relation="r3"/>
    <link port="Wait.output" relation="r4"/>
    <link port="Discard.input" relation="r4"/>
</entity>
