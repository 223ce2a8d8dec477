<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="timed_alternating_bit" class="ptolemy.actor.TypedCompositeActor">
    <doc>The alternating-bit protocol in time. Each channel takes one second and may lose anything, and the sender repeats its frame when a timer runs out.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector"/>
    <property name="queueCapacity" class="ptolemy.data.expr.Parameter" value="2"/>
    <property name="patience" class="ptolemy.data.expr.Parameter" value="2.5"/>
    <entity name="Start" class="ptolemy.actor.lib.SingleEvent"/>
    <entity name="Sender" class="ptolemy.domains.modal.kernel.FSMActor">
        <property name="bit" class="ptolemy.data.expr.Parameter" value="false"/>
        <property name="number" class="ptolemy.data.expr.Parameter" value="0"/>
        <port name="start" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="ack" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="expired" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="frame" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
            <property name="_type" class="ptolemy.actor.TypeAttribute" value="{bit=boolean, number=int}"/>
        </port>
        <port name="wait" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
            <property name="_type" class="ptolemy.actor.TypeAttribute" value="double"/>
        </port>
        <entity name="Idle" class="ptolemy.domains.modal.kernel.State">
            <property name="isInitialState" value="true"/>
        </entity>
        <entity name="Waiting" class="ptolemy.domains.modal.kernel.State"/>
        <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" value="start_isPresent"/>
            <property name="outputActions" value="frame = {bit = bit, number = number}; wait = patience"/>
        </relation>
        <relation name="t2" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" value="ack_isPresent &amp;&amp; ack == bit"/>
            <property name="outputActions" value="frame = {bit = !bit, number = number + 1}; wait = patience"/>
            <property name="setActions" value="bit = !bit; number = number + 1"/>
        </relation>
        <relation name="t3" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" value="expired_isPresent"/>
            <property name="outputActions" value="frame = {bit = bit, number = number}; wait = patience"/>
            <property name="defaultTransition" value="true"/>
        </relation>
        <link port="Idle.outgoingPort" relation="t"/>
        <link port="Waiting.incomingPort" relation="t"/>
        <link port="Waiting.outgoingPort" relation="t2"/>
        <link port="Waiting.incomingPort" relation="t2"/>
        <link port="Waiting.outgoingPort" relation="t3"/>
        <link port="Waiting.incomingPort" relation="t3"/>
    </entity>
    <entity name="Timer" class="ptolemy.actor.lib.ResettableTimer"/>
    <entity name="Receiver" class="ptolemy.domains.modal.kernel.FSMActor">
        <property name="expected" class="ptolemy.data.expr.Parameter" value="false"/>
        <property name="delivered" class="ptolemy.data.expr.Parameter" value="0"/>
        <port name="frame" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="ack" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
            <property name="_type" class="ptolemy.actor.TypeAttribute" value="boolean"/>
        </port>
        <port name="delivery" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
            <property name="_type" class="ptolemy.actor.TypeAttribute" value="int"/>
        </port>
        <entity name="Running" class="ptolemy.domains.modal.kernel.State">
            <property name="isInitialState" value="true"/>
        </entity>
        <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" value="frame_isPresent &amp;&amp; frame.bit == expected"/>
            <property name="outputActions" value="ack = frame.bit; delivery = frame.number"/>
            <property name="setActions" value="expected = !expected; delivered = delivered + 1"/>
        </relation>
        <relation name="t2" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" value="frame_isPresent &amp;&amp; frame.bit != expected"/>
            <property name="outputActions" value="ack = frame.bit"/>
        </relation>
        <link port="Running.outgoingPort" relation="t"/>
        <link port="Running.incomingPort" relation="t"/>
        <link port="Running.outgoingPort" relation="t2"/>
        <link port="Running.incomingPort" relation="t2"/>
    </entity>
    <entity name="FramesArrive" class="ptolemy.actor.lib.Bernoulli">
        <property name="trueProbability" value="0.7"/>
    </entity>
    <entity name="FramesKept" class="ptolemy.actor.lib.BooleanSwitch"/>
    <entity name="FramesInFlight" class="ptolemy.actor.lib.TimeDelay">
        <property name="delay" value="1.0"/>
    </entity>
    <entity name="AcksArrive" class="ptolemy.actor.lib.Bernoulli">
        <property name="trueProbability" value="0.7"/>
    </entity>
    <entity name="AcksKept" class="ptolemy.actor.lib.BooleanSwitch"/>
    <entity name="AcksInFlight" class="ptolemy.actor.lib.TimeDelay">
        <property name="delay" value="1.0"/>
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
    <link port="Sender.frame" relation="r"/>
    <link port="FramesArrive.trigger" relation="r"/>
    <link port="FramesKept.input" relation="r"/>
    <link port="FramesArrive.output" relation="r2"/>
    <link port="FramesKept.control" relation="r2"/>
    <link port="FramesKept.trueOutput" relation="r3"/>
    <link port="FramesInFlight.input" relation="r3"/>
    <link port="FramesInFlight.output" relation="r4"/>
    <link port="Receiver.frame" relation="r4"/>
    <link port="Receiver.ack" relation="r5"/>
    <link port="AcksArrive.trigger" relation="r5"/>
    <link port="AcksKept.input" relation="r5"/>
    <link port="AcksArrive.output" relation="r6"/>
    <link port="AcksKept.control" relation="r6"/>
    <link port="AcksKept.trueOutput" relation="r7"/>
    <link port="AcksInFlight.input" relation="r7"/>
    <link port="AcksInFlight.output" relation="r8"/>
    <link port="Sender.ack" relation="r8"/>
    <link port="Start.output" relation="r9"/>
    <link port="Sender.start" relation="r9"/>
    <link port="Sender.wait" relation="r10"/>
    <link port="Timer.input" relation="r10"/>
    <link port="Timer.output" relation="r11"/>
    <link port="Sender.expired" relation="r11"/>
</entity>
