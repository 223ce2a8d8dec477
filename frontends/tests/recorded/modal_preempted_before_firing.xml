<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="modal_preempted_before_firing" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="7"/>
    </property>
    <entity name="Go" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{false, true, true, false, false, true}"/>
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
            <entity name="Out" class="ptolemy.domains.modal.kernel.State">
                <property name="isInitialState" value="true"/>
            </entity>
            <entity name="In" class="ptolemy.domains.modal.kernel.State">
                <property name="refinementName" value="Inner"/>
            </entity>
            <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="true"/>
            </relation>
            <relation name="t2" class="ptolemy.domains.modal.kernel.Transition">
                <property name="guardExpression" value="go"/>
                <property name="outputActions" value="level = 7"/>
                <property name="preemptive" value="true"/>
            </relation>
            <link port="Out.outgoingPort" relation="t"/>
            <link port="In.incomingPort" relation="t"/>
            <link port="In.outgoingPort" relation="t2"/>
            <link port="Out.incomingPort" relation="t2"/>
        </entity>
        <entity name="Inner" class="ptolemy.domains.modal.modal.ModalRefinement">
            <port name="go" class="ptolemy.domains.modal.modal.ModalRefinementPort">
                <property name="input"/>
            </port>
            <port name="level" class="ptolemy.domains.modal.modal.ModalRefinementPort">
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
                <entity name="Idle" class="ptolemy.domains.modal.kernel.State">
                    <property name="isInitialState" value="true"/>
                </entity>
                <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
                    <property name="guardExpression" value="!go"/>
                    <property name="outputActions" value="level = 2"/>
                </relation>
                <link port="Idle.outgoingPort" relation="t"/>
                <link port="Idle.incomingPort" relation="t"/>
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
        <link port="Inner.go" relation="r"/>
        <link port="Inner.level" relation="r2"/>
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
