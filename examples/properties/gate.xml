<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="gate" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0"/>
    <doc>A barrier that opens on request, stays open for `hold` ticks, and counts its openings.</doc>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="_location" class="ptolemy.kernel.util.Location" value="[60.0, 30.0]"/>
    </property>
    <property name="hold" class="ptolemy.data.expr.Parameter" value="3"/>
    <port name="request" class="ptolemy.actor.TypedIOPort">
        <property name="input"/>
        <property name="_type" class="ptolemy.actor.TypeAttribute" value="boolean"/>
        <property name="_location" class="ptolemy.kernel.util.Location" value="[40.0, 140.0]"/>
    </port>
    <entity name="Gate" class="ptolemy.domains.modal.kernel.FSMActor">
        <property name="_location" class="ptolemy.kernel.util.Location" value="[200.0, 140.0]"/>
        <property name="timer" class="ptolemy.data.expr.Parameter" value="0"/>
        <port name="request" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="opened" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
            <property name="_type" class="ptolemy.actor.TypeAttribute" value="int"/>
        </port>
        <entity name="closed" class="ptolemy.domains.modal.kernel.State">
            <property name="isInitialState" class="ptolemy.data.expr.Parameter" value="true"/>
            <property name="_location" class="ptolemy.kernel.util.Location" value="[80.0, 100.0]"/>
        </entity>
        <entity name="opening" class="ptolemy.domains.modal.kernel.State">
            <property name="_location" class="ptolemy.kernel.util.Location" value="[260.0, 40.0]"/>
        </entity>
        <entity name="open" class="ptolemy.domains.modal.kernel.State">
            <property name="_location" class="ptolemy.kernel.util.Location" value="[440.0, 100.0]"/>
        </entity>
        <entity name="jammed" class="ptolemy.domains.modal.kernel.State">
            <property name="_location" class="ptolemy.kernel.util.Location" value="[260.0, 220.0]"/>
        </entity>
        <relation name="start" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" class="ptolemy.kernel.util.StringAttribute" value="request"/>
        </relation>
        <link port="closed.outgoingPort" relation="start"/>
        <link port="opening.incomingPort" relation="start"/>
        <relation name="arrive" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" class="ptolemy.kernel.util.StringAttribute" value="true"/>
            <property name="outputActions" class="ptolemy.domains.modal.kernel.OutputActionsAttribute" value="opened = 1"/>
            <property name="setActions" class="ptolemy.domains.modal.kernel.CommitActionsAttribute" value="timer = 0"/>
        </relation>
        <link port="opening.outgoingPort" relation="arrive"/>
        <link port="open.incomingPort" relation="arrive"/>
        <relation name="wait" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" class="ptolemy.kernel.util.StringAttribute" value="timer &lt; hold"/>
            <property name="setActions" class="ptolemy.domains.modal.kernel.CommitActionsAttribute" value="timer = timer + 1"/>
        </relation>
        <link port="open.outgoingPort" relation="wait"/>
        <link port="open.incomingPort" relation="wait"/>
        <relation name="close" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" class="ptolemy.kernel.util.StringAttribute" value="timer == hold"/>
        </relation>
        <link port="open.outgoingPort" relation="close"/>
        <link port="closed.incomingPort" relation="close"/>
        <relation name="jam" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" class="ptolemy.kernel.util.StringAttribute" value="timer &gt; hold"/>
        </relation>
        <link port="open.outgoingPort" relation="jam"/>
        <link port="jammed.incomingPort" relation="jam"/>
    </entity>
    <entity name="Openings" class="ptolemy.actor.lib.Counter">
        <property name="_location" class="ptolemy.kernel.util.Location" value="[360.0, 140.0]"/>
    </entity>
    <relation name="requests" class="ptolemy.actor.TypedIORelation"/>
    <link port="request" relation="requests"/>
    <link port="Gate.request" relation="requests"/>
    <relation name="events" class="ptolemy.actor.TypedIORelation"/>
    <link port="Gate.opened" relation="events"/>
    <link port="Openings.increment" relation="events"/>
</entity>
