<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="sr_machine_fired_before_its_input" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="7"/>
    </property>
    <entity name="Size" class="ptolemy.actor.lib.AbsoluteValue"/>
    <entity name="Data" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{-2, 5}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Copy" class="ptolemy.domains.modal.kernel.FSMActor">
        <port name="in" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="out" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
            <property name="_type" class="ptolemy.actor.TypeAttribute" value="int"/>
        </port>
        <entity name="Only" class="ptolemy.domains.modal.kernel.State">
            <property name="isInitialState" value="true"/>
        </entity>
        <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
            <property name="outputActions" value="out = in + 1"/>
        </relation>
        <link port="Only.outgoingPort" relation="t"/>
        <link port="Only.incomingPort" relation="t"/>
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
    <link port="Data.output" relation="r"/>
    <link port="Size.input" relation="r"/>
    <link port="Size.output" relation="r2"/>
    <link port="Copy.in" relation="r2"/>
    <link port="Copy.out" relation="r3"/>
    <link port="Discard.input" relation="r3"/>
</entity>
