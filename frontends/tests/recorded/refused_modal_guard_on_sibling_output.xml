<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="refused_modal_guard_on_sibling_output" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="7"/>
    </property>
    <entity name="Go" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{true, false, false}"/>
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
            <entity name="Set" class="ptolemy.domains.modal.kernel.State">
                <property name="isInitialState" value="true"/>
            </entity>
            <entity name="Test" class="ptolemy.domains.modal.kernel.State"/>
            <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="true"/>
                <property name="outputActions" value="level = go ? 1 : 0"/>
            </relation>
            <relation name="t2" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="level_isPresent &amp;&amp; go"/>
            </relation>
            <relation name="t3" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="!go"/>
                <property name="outputActions" value="level = 9"/>
            </relation>
            <link port="Set.outgoingPort" relation="t"/>
            <link port="Test.incomingPort" relation="t"/>
            <link port="Test.outgoingPort" relation="t2"/>
            <link port="Set.incomingPort" relation="t2"/>
            <link port="Test.outgoingPort" relation="t3"/>
            <link port="Set.incomingPort" relation="t3"/>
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
    <link port="Go.output" relation="r"/>
    <link port="Modes.go" relation="r"/>
    <link port="Modes.level" relation="r2"/>
    <link port="Discard.input" relation="r2"/>
</entity>
