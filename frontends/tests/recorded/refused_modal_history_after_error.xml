<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="refused_modal_history_after_error" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="7"/>
    </property>
    <entity name="Go" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{4, 0, 2, 1}"/>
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
            <entity name="Run" class="ptolemy.domains.modal.kernel.State">
                <property name="refinementName" value="Divide"/>
                <property name="isInitialState" value="true"/>
            </entity>
            <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
                <property name="error" value="true"/>
                <property name="history" value="true"/>
            </relation>
            <link port="Run.outgoingPort" relation="t"/>
            <link port="Run.incomingPort" relation="t"/>
        </entity>
        <entity name="Divide" class="ptolemy.domains.modal.modal.Refinement">
            <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector"/>
            <port name="go" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="input"/>
            </port>
            <port name="level" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="output"/>
            </port>
            <entity name="Share" class="ptolemy.actor.lib.Expression">
                <property name="expression" value="12 / n"/>
                <port name="n" class="ptolemy.actor.TypedIOPort">
                    <property name="input"/>
                </port>
            </entity>
            <relation name="r" class="ptolemy.actor.TypedIORelation">
                <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
            </relation>
            <relation name="r2" class="ptolemy.actor.TypedIORelation">
                <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
            </relation>
            <link port="go" relation="r"/>
            <link port="Share.n" relation="r"/>
            <link port="Share.output" relation="r2"/>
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
        <link port="Divide.go" relation="r"/>
        <link port="Divide.level" relation="r2"/>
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
