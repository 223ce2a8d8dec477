<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="server" class="ptolemy.actor.TypedCompositeActor">
    <doc>Jobs arrive at any times. A door counts those inside, and keeps the queue of the server within its places.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector"/>
    <property name="places" class="ptolemy.data.expr.Parameter" value="3"/>
    <entity name="Arrivals" class="ptolemy.actor.lib.DiscreteClock"/>
    <entity name="Desk" class="ptolemy.domains.de.lib.Server">
        <property name="serviceTime" value="2.0"/>
    </entity>
    <entity name="Door" class="ptolemy.domains.modal.kernel.FSMActor">
        <property name="inside" class="ptolemy.data.expr.Parameter" value="0"/>
        <port name="arrival" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="departure" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="admitted" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
            <property name="_type" class="ptolemy.actor.TypeAttribute" value="int"/>
        </port>
        <entity name="Running" class="ptolemy.domains.modal.kernel.State">
            <property name="isInitialState" value="true"/>
        </entity>
        <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" value="arrival_isPresent &amp;&amp; !departure_isPresent &amp;&amp; inside &lt; places"/>
            <property name="outputActions" value="admitted = arrival"/>
            <property name="setActions" value="inside = inside + 1"/>
        </relation>
        <relation name="t2" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" value="arrival_isPresent &amp;&amp; departure_isPresent"/>
            <property name="outputActions" value="admitted = arrival"/>
        </relation>
        <relation name="t3" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" value="!arrival_isPresent &amp;&amp; departure_isPresent"/>
            <property name="setActions" value="inside = inside - 1"/>
        </relation>
        <link port="Running.outgoingPort" relation="t"/>
        <link port="Running.incomingPort" relation="t"/>
        <link port="Running.outgoingPort" relation="t2"/>
        <link port="Running.incomingPort" relation="t2"/>
        <link port="Running.outgoingPort" relation="t3"/>
        <link port="Running.incomingPort" relation="t3"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r3" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Arrivals.output" relation="r"/>
    <link port="Door.arrival" relation="r"/>
    <link port="Desk.output" relation="r2"/>
    <link port="Door.departure" relation="r2"/>
    <link port="Door.admitted" relation="r3"/>
    <link port="Desk.input" relation="r3"/>
    <!-- What follows makes the model repeat one run. -->
    <entity name="Arrivals"><property name="period" value="3.0"/><property name="offsets" value="{0.0, 0.25, 0.75}"/><property name="values" value="{1, 1, 1}"/></entity>
    <property name="DE Director"><property name="stopTime" value="0.75 + 1.0E-6"/></property>
</entity>
