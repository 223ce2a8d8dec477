<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_modal_fired_before_its_input" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="4.9"/>
    </property>
    <entity name="GoBeat" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1.0"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{true}"/>
    </entity>
    <entity name="Go" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{true}"/>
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
            <entity name="Start" class="ptolemy.domains.modal.kernel.State">
                <property name="isInitialState" value="true"/>
            </entity>
            <entity name="Early" class="ptolemy.domains.modal.kernel.State"/>
            <entity name="Late" class="ptolemy.domains.modal.kernel.State"/>
            <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="go"/>
            </relation>
            <relation name="t2" class="ptolemy.domains.modal.kernel.Transition">
                <property name="defaultTransition" value="true"/>
            </relation>
            <link port="Start.outgoingPort" relation="t"/>
            <link port="Late.incomingPort" relation="t"/>
            <link port="Start.outgoingPort" relation="t2"/>
            <link port="Early.incomingPort" relation="t2"/>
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
