<?xml version="1.0" standalone="no"?>
<entity name="choices" class="ptolemy.actor.TypedCompositeActor">
    <doc>Every kind of choice under SR: an input, a random actor in a class, and a nondeterministic machine.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" class="ptolemy.data.expr.Parameter" value="2"/>
    </property>
    <property name="stride" class="ptolemy.data.expr.Parameter" value="1"/>
    <entity name="bonus 1" class="ptolemy.actor.lib.Sequence"><property name="values" value="{10, 30}"/><property name="holdLastOutput" value="true"/></entity>
    <entity name="bonus 1 is present" class="ptolemy.actor.lib.Sequence"><property name="values" value="{false, true, false, true, false}"/><property name="holdLastOutput" value="true"/></entity>
    <relation name="bonus 1 presence" class="ptolemy.actor.TypedIORelation"/>
    <link port="bonus 1 is present.output" relation="bonus 1 presence"/>
    <link port="bonus 1.enable" relation="bonus 1 presence"/>
    <class name="Coin" extends="ptolemy.actor.TypedCompositeActor">
        <port name="heads" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
        </port>
        <entity name="Toss" class="ptolemy.actor.lib.Pulse"/>
        <relation name="r" class="ptolemy.actor.TypedIORelation"/>
        <link port="Toss.output" relation="r"/>
        <link port="heads" relation="r"/>
    </class>
    <entity name="Fair" class="Coin"/>
    <entity name="Bent" class="Coin">
        <entity name="Toss" class="ptolemy.actor.lib.Pulse"/>
    </entity>
    <entity name="Walker" class="ptolemy.domains.modal.kernel.FSMActor">
        <property name="place" class="ptolemy.data.expr.Parameter" value="0"/>
        <port name="fair" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="bent" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="step" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
            <property name="_type" class="ptolemy.actor.TypeAttribute" value="int"/>
        </port>
        <entity name="walking" class="ptolemy.domains.modal.kernel.State">
            <property name="isInitialState" value="true"/>
        </entity>
        <relation name="left" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" value="fair || bent // a comment, with &#252;"/>
            <property name="outputActions" value="step = -stride"/>
            <property name="setActions" value="place = place - stride"/>
            <property name="nondeterministic" value="true"/>
        </relation>
        <relation name="right" class="ptolemy.domains.modal.kernel.Transition">
            <property name="outputActions" value="step = stride"/>
            <property name="setActions" value="place = place + stride"/>
            <property name="nondeterministic" value="true"/>
        </relation>
        <link port="walking.outgoingPort" relation="left"/>
        <link port="walking.incomingPort" relation="left"/>
        <link port="walking.outgoingPort" relation="right"/>
        <link port="walking.incomingPort" relation="right"/>
    </entity>
    <entity name="Total" class="ptolemy.actor.lib.Accumulator"/>
    <relation name="r1" class="ptolemy.actor.TypedIORelation"/>
    <relation name="r2" class="ptolemy.actor.TypedIORelation"/>
    <relation name="r3" class="ptolemy.actor.TypedIORelation"/>
    <relation name="r4" class="ptolemy.actor.TypedIORelation"/>
    <link port="Fair.heads" relation="r1"/>
    <link port="Walker.fair" relation="r1"/>
    <link port="Bent.heads" relation="r2"/>
    <link port="Walker.bent" relation="r2"/>
    <link port="Walker.step" relation="r3"/>
    <link port="Total.input" relation="r3"/>
    <link port="bonus 1.output" relation="r4"/>
    <link port="Total.input" relation="r4"/>
    <!-- What follows makes the model repeat one run. -->
    <entity name="Fair"><entity name="Toss"><property name="indexes" value="{0, 1, 2, 3, 4}"/><property name="values" value="{true, true, false, false, false}"/></entity></entity>
    <entity name="Bent"><entity name="Toss"><property name="indexes" value="{0, 1, 2, 3, 4}"/><property name="values" value="{false, false, false, true, false}"/></entity></entity>
    <entity name="Walker"><property name="choices1" class="ptolemy.data.expr.Parameter" value="{1, 0, 1, 0, 1, -1}"/><property name="chosen1" class="ptolemy.data.expr.Parameter" value="0"/></entity>
    <entity name="Walker"><relation name="left"><property name="guardExpression" value="(fair || bent // a comment, with &#252;&#10;) &amp;&amp; choices1(chosen1) == 0"/><property name="setActions" value="chosen1 = chosen1 + 1; place = place - stride"/></relation></entity>
    <entity name="Walker"><relation name="right"><property name="guardExpression" value="choices1(chosen1) == 1"/><property name="setActions" value="chosen1 = chosen1 + 1; place = place + stride"/></relation></entity>
    <property name="stride" value="3"/>
    <property name="Director"><property name="iterations" value="5"/></property>
</entity>
