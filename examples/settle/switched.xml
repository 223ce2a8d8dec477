<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="switched" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0"/>
    <doc>A switch picks a loop that settles or a ramp that never does. Only the chosen branch matters.</doc>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="_location" class="ptolemy.kernel.util.Location" value="[60.0, 30.0]"/>
    </property>
    <property name="gain" class="ptolemy.data.expr.Parameter" value="0.5"/>
    <property name="useRamp" class="ptolemy.data.expr.Parameter" value="false"/>
    <entity name="Source" class="ptolemy.actor.lib.Const">
        <property name="value" class="ptolemy.data.expr.Parameter" value="1.0"/>
        <property name="_location" class="ptolemy.kernel.util.Location" value="[80.0, 120.0]"/>
    </entity>
    <entity name="Sum" class="ptolemy.actor.lib.AddSubtract">
        <property name="_location" class="ptolemy.kernel.util.Location" value="[220.0, 120.0]"/>
    </entity>
    <entity name="Delay" class="ptolemy.domains.sr.lib.NonStrictDelay">
        <property name="initialValue" class="ptolemy.data.expr.Parameter" value="0.0"/>
        <property name="_location" class="ptolemy.kernel.util.Location" value="[340.0, 210.0]"/>
    </entity>
    <entity name="Gain" class="ptolemy.actor.lib.Scale">
        <property name="factor" class="ptolemy.data.expr.Parameter" value="gain"/>
        <property name="_location" class="ptolemy.kernel.util.Location" value="[220.0, 210.0]"/>
    </entity>
    <entity name="Ramp" class="ptolemy.actor.lib.Ramp">
        <property name="init" class="ptolemy.data.expr.Parameter" value="0.0"/>
        <property name="step" class="ptolemy.data.expr.Parameter" value="1.0"/>
        <property name="_location" class="ptolemy.kernel.util.Location" value="[340.0, 40.0]"/>
    </entity>
    <entity name="Choice" class="ptolemy.actor.lib.Const">
        <property name="value" class="ptolemy.data.expr.Parameter" value="useRamp"/>
        <property name="_location" class="ptolemy.kernel.util.Location" value="[340.0, 290.0]"/>
    </entity>
    <entity name="Switch" class="ptolemy.actor.lib.BooleanMultiplexor">
        <property name="_location" class="ptolemy.kernel.util.Location" value="[500.0, 120.0]"/>
    </entity>
    <relation name="source" class="ptolemy.actor.TypedIORelation"/>
    <link port="Source.output" relation="source"/>
    <link port="Sum.plus" relation="source"/>
    <relation name="sum" class="ptolemy.actor.TypedIORelation"/>
    <link port="Sum.output" relation="sum"/>
    <link port="Delay.input" relation="sum"/>
    <link port="Switch.falseInput" relation="sum"/>
    <relation name="delayed" class="ptolemy.actor.TypedIORelation"/>
    <link port="Delay.output" relation="delayed"/>
    <link port="Gain.input" relation="delayed"/>
    <relation name="fed back" class="ptolemy.actor.TypedIORelation"/>
    <link port="Gain.output" relation="fed back"/>
    <link port="Sum.plus" relation="fed back"/>
    <relation name="ramp" class="ptolemy.actor.TypedIORelation"/>
    <link port="Ramp.output" relation="ramp"/>
    <link port="Switch.trueInput" relation="ramp"/>
    <relation name="choice" class="ptolemy.actor.TypedIORelation"/>
    <link port="Choice.output" relation="choice"/>
    <link port="Switch.select" relation="choice"/>
</entity>
