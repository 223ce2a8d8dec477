<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="modal_clock_stops_at_last_firing" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="4.9"/>
    </property>
    <entity name="GoBeat" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1.0"/>
        <property name="offsets" value="{0.1}"/>
        <property name="values" value="{true}"/>
    </entity>
    <entity name="Go" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{false, true, true, false}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Modes" class="ptolemy.domains.modal.modal.ModalModel">
        <port name="go" class="ptolemy.domains.modal.modal.ModalPort">
            <property name="input"/>
        </port>
        <port name="level" class="ptolemy.domains.modal.modal.ModalPort">
            <property name="output"/>
            <property name="_type" class="ptolemy.actor.TypeAttribute" value="int"/>
        </port>
        <entity name="_Controller" class="ptolemy.domains.modal.modal.ModalController">
            <port name="go" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="input"/>
            </port>
            <port name="level" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="input"/>
                <property name="output"/>
            </port>
            <entity name="On" class="ptolemy.domains.modal.kernel.State">
                <property name="refinementName" value="Ticking"/>
                <property name="isInitialState" value="true"/>
            </entity>
            <entity name="Off" class="ptolemy.domains.modal.kernel.State"/>
            <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="go"/>
                <property name="preemptive" value="true"/>
            </relation>
            <relation name="t2" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="go"/>
                <property name="history" value="true"/>
            </relation>
            <link port="On.outgoingPort" relation="t"/>
            <link port="Off.incomingPort" relation="t"/>
            <link port="Off.outgoingPort" relation="t2"/>
            <link port="On.incomingPort" relation="t2"/>
        </entity>
        <entity name="Ticking" class="ptolemy.domains.modal.modal.Refinement">
            <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector"/>
            <port name="go" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="input"/>
            </port>
            <port name="level" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="output"/>
            </port>
            <entity name="Count" class="ptolemy.actor.lib.Ramp">
                <property name="init" value="0"/>
            </entity>
            <entity name="Beat" class="ptolemy.actor.lib.DiscreteClock">
                <property name="period" value="0.75"/>
                <property name="offsets" value="{0.0}"/>
                <property name="values" value="{1}"/>
            </entity>
            <relation name="r" class="ptolemy.actor.TypedIORelation">
                <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
            </relation>
            <relation name="r2" class="ptolemy.actor.TypedIORelation">
                <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
            </relation>
            <link port="Count.output" relation="r"/>
            <link port="level" relation="r"/>
            <link port="Beat.output" relation="r2"/>
            <link port="Count.trigger" relation="r2"/>
        </entity>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="Auto"/>
        </relation>
        <relation name="r2" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="Auto"/>
        </relation>
        <link port="go" relation="r"/>
        <link port="_Controller.go" relation="r"/>
        <link port="level" relation="r2"/>
        <link port="_Controller.level" relation="r2"/>
        <link port="Ticking.go" relation="r"/>
        <link port="Ticking.level" relation="r2"/>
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
    <link port="GoBeat.output" relation="r"/>
    <link port="Go.enable" relation="r"/>
    <link port="Go.output" relation="r2"/>
    <link port="Modes.go" relation="r2"/>
    <link port="Modes.level" relation="r3"/>
    <link port="Discard.input" relation="r3"/>
</entity>
