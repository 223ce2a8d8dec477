<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_selects" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="7.9"/>
    </property>
    <property name="queueCapacity" class="ptolemy.data.expr.Parameter" value="12"/>
    <entity name="Fast" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="3.0"/>
        <property name="offsets" value="{0.0, 1.0, 2.0}"/>
        <property name="values" value="{1, 2, 3}"/>
    </entity>
    <entity name="Slow" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="3.0"/>
        <property name="offsets" value="{0.0, 1.5}"/>
        <property name="values" value="{10, 20}"/>
    </entity>
    <entity name="Number" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="8.0"/>
        <property name="offsets" value="{0.0, 2.0, 4.0, 6.0}"/>
        <property name="values" value="{0, 1, -1, 0}"/>
    </entity>
    <entity name="Select" class="ptolemy.actor.lib.Select"/>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <entity name="Truth" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="2.25"/>
        <property name="offsets" value="{0.0, 0.75, 1.5}"/>
        <property name="values" value="{false, false, true}"/>
    </entity>
    <entity name="BooleanSelect" class="ptolemy.actor.lib.BooleanSelect"/>
    <entity name="Discard2" class="ptolemy.actor.lib.Discard"/>
    <entity name="SingleTokenCommutator" class="ptolemy.actor.lib.SingleTokenCommutator"/>
    <entity name="Discard3" class="ptolemy.actor.lib.Discard"/>
    <entity name="Yes" class="ptolemy.actor.lib.Const">
        <property name="value" value="true"/>
    </entity>
    <entity name="When" class="ptolemy.domains.sr.lib.When"/>
    <entity name="Discard4" class="ptolemy.actor.lib.Discard"/>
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
    <link port="Fast.output" relation="r"/>
    <link port="Select.input" relation="r"/>
    <link port="Slow.output" relation="r2"/>
    <link port="Select.input" relation="r2"/>
    <link port="Number.output" relation="r3"/>
    <link port="Select.control" relation="r3"/>
    <link port="Select.output" relation="r4"/>
    <link port="Discard.input" relation="r4"/>
    <link port="BooleanSelect.trueInput" relation="r"/>
    <link port="BooleanSelect.falseInput" relation="r2"/>
    <link port="Truth.output" relation="r5"/>
    <link port="BooleanSelect.control" relation="r5"/>
    <link port="BooleanSelect.output" relation="r6"/>
    <link port="Discard2.input" relation="r6"/>
    <link port="SingleTokenCommutator.input" relation="r"/>
    <link port="SingleTokenCommutator.input" relation="r2"/>
    <link port="SingleTokenCommutator.output" relation="r7"/>
    <link port="Discard3.input" relation="r7"/>
    <link port="Yes.trigger" relation="r"/>
    <link port="When.input" relation="r"/>
    <link port="Yes.output" relation="r8"/>
    <link port="When.control" relation="r8"/>
    <link port="When.output" relation="r9"/>
    <link port="Discard4.input" relation="r9"/>
</entity>
