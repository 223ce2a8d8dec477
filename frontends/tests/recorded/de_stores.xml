<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_stores" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="4.9"/>
    </property>
    <entity name="DataBeat" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1.0"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{true}"/>
    </entity>
    <entity name="Data" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1.0, 0.3, 2.2}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Poll" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1.5"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{1}"/>
    </entity>
    <entity name="MostRecent" class="ptolemy.domains.de.lib.MostRecent"/>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <entity name="Register" class="ptolemy.domains.de.lib.Register"/>
    <entity name="Discard2" class="ptolemy.actor.lib.Discard"/>
    <entity name="Queue" class="ptolemy.domains.de.lib.Queue"/>
    <entity name="Discard3" class="ptolemy.actor.lib.Discard"/>
    <entity name="Previous" class="ptolemy.domains.de.lib.Previous"/>
    <entity name="Discard4" class="ptolemy.actor.lib.Discard"/>
    <entity name="TimeGap" class="ptolemy.domains.de.lib.TimeGap"/>
    <entity name="Discard5" class="ptolemy.actor.lib.Discard"/>
    <entity name="Timer" class="ptolemy.domains.de.lib.Timer"/>
    <entity name="Discard6" class="ptolemy.actor.lib.Discard"/>
    <entity name="NonInterruptibleTimer" class="ptolemy.domains.de.lib.NonInterruptibleTimer"/>
    <entity name="Discard7" class="ptolemy.actor.lib.Discard"/>
    <entity name="ResettableTimer" class="ptolemy.actor.lib.ResettableTimer"/>
    <entity name="Discard8" class="ptolemy.actor.lib.Discard"/>
    <entity name="MicrostepDelay" class="ptolemy.actor.lib.MicrostepDelay"/>
    <entity name="Discard9" class="ptolemy.actor.lib.Discard"/>
    <entity name="PID" class="ptolemy.domains.de.lib.PID"/>
    <entity name="Discard10" class="ptolemy.actor.lib.Discard"/>
    <entity name="Repeat" class="ptolemy.domains.sdf.lib.Repeat"/>
    <entity name="Discard11" class="ptolemy.actor.lib.Discard"/>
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
    <relation name="r6" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r7" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r8" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r9" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r10" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r11" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r12" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r13" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r14" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="DataBeat.output" relation="r"/>
    <link port="Data.enable" relation="r"/>
    <link port="Data.output" relation="r2"/>
    <link port="MostRecent.input" relation="r2"/>
    <link port="Poll.output" relation="r3"/>
    <link port="MostRecent.trigger" relation="r3"/>
    <link port="MostRecent.output" relation="r4"/>
    <link port="Discard.input" relation="r4"/>
    <link port="Register.input" relation="r2"/>
    <link port="Register.trigger" relation="r3"/>
    <link port="Register.output" relation="r5"/>
    <link port="Discard2.input" relation="r5"/>
    <link port="Queue.input" relation="r2"/>
    <link port="Queue.trigger" relation="r3"/>
    <link port="Queue.output" relation="r6"/>
    <link port="Discard3.input" relation="r6"/>
    <link port="Previous.input" relation="r2"/>
    <link port="Previous.output" relation="r7"/>
    <link port="Discard4.input" relation="r7"/>
    <link port="TimeGap.input" relation="r2"/>
    <link port="TimeGap.output" relation="r8"/>
    <link port="Discard5.input" relation="r8"/>
    <link port="Timer.input" relation="r2"/>
    <link port="Timer.output" relation="r9"/>
    <link port="Discard6.input" relation="r9"/>
    <link port="NonInterruptibleTimer.input" relation="r2"/>
    <link port="NonInterruptibleTimer.output" relation="r10"/>
    <link port="Discard7.input" relation="r10"/>
    <link port="ResettableTimer.input" relation="r2"/>
    <link port="ResettableTimer.output" relation="r11"/>
    <link port="Discard8.input" relation="r11"/>
    <link port="MicrostepDelay.input" relation="r2"/>
    <link port="MicrostepDelay.output" relation="r12"/>
    <link port="Discard9.input" relation="r12"/>
    <link port="PID.input" relation="r2"/>
    <link port="PID.output" relation="r13"/>
    <link port="Discard10.input" relation="r13"/>
    <link port="Repeat.input" relation="r2"/>
    <link port="Repeat.output" relation="r14"/>
    <link port="Discard11.input" relation="r14"/>
</entity>
