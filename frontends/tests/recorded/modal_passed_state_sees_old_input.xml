<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="modal_passed_state_sees_old_input" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="7"/>
    </property>
    <entity name="Go" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{3, 1, 8, 4, 9}"/>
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
            <entity name="Hall" class="ptolemy.domains.modal.kernel.State">
                <property name="refinementName" value="Echo"/>
                <property name="isInitialState" value="true"/>
            </entity>
            <entity name="Room" class="ptolemy.domains.modal.kernel.State"/>
            <entity name="Yard" class="ptolemy.domains.modal.kernel.State"/>
            <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="go &lt; 5"/>
            </relation>
            <relation name="t2" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="go &gt; 5"/>
            </relation>
            <relation name="t3" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="go &gt; 5"/>
                <property name="immediate" value="true"/>
            </relation>
            <relation name="t4" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="true"/>
            </relation>
            <link port="Hall.outgoingPort" relation="t"/>
            <link port="Room.incomingPort" relation="t"/>
            <link port="Room.outgoingPort" relation="t2"/>
            <link port="Hall.incomingPort" relation="t2"/>
            <link port="Hall.outgoingPort" relation="t3"/>
            <link port="Yard.incomingPort" relation="t3"/>
            <link port="Yard.outgoingPort" relation="t4"/>
            <link port="Room.incomingPort" relation="t4"/>
        </entity>
        <entity name="Echo" class="ptolemy.domains.modal.modal.Refinement">
            <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector"/>
            <port name="go" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="input"/>
            </port>
            <port name="level" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="output"/>
            </port>
            <entity name="Twice" class="ptolemy.actor.lib.Scale">
                <property name="factor" value="2"/>
            </entity>
            <relation name="r" class="ptolemy.actor.TypedIORelation">
                <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
            </relation>
            <relation name="r2" class="ptolemy.actor.TypedIORelation">
                <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
            </relation>
            <link port="go" relation="r"/>
            <link port="Twice.input" relation="r"/>
            <link port="Twice.output" relation="r2"/>
            <link port="level" relation="r2"/>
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
        <link port="Echo.go" relation="r"/>
        <link port="Echo.level" relation="r2"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Go.output" relation="r"/>
    <link port="Modes.go" relation="r"/>
    <link port="Modes.level" relation="r2"/>
    <link port="Discard.input" relation="r2"/>
</entity>
