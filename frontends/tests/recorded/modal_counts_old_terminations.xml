<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="modal_counts_old_terminations" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="7"/>
    </property>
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
            <entity name="One" class="ptolemy.domains.modal.kernel.State">
                <property name="refinementName" value="Short"/>
                <property name="isInitialState" value="true"/>
            </entity>
            <entity name="Two" class="ptolemy.domains.modal.kernel.State">
                <property name="refinementName" value="Long"/>
            </entity>
            <entity name="Done" class="ptolemy.domains.modal.kernel.State"/>
            <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
                <property name="termination" value="true"/>
            </relation>
            <relation name="t2" class="ptolemy.domains.modal.kernel.Transition">
                <property name="termination" value="true"/>
            </relation>
            <link port="One.outgoingPort" relation="t"/>
            <link port="Two.incomingPort" relation="t"/>
            <link port="Two.outgoingPort" relation="t2"/>
            <link port="Done.incomingPort" relation="t2"/>
        </entity>
        <entity name="Short" class="ptolemy.domains.modal.modal.Refinement">
            <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector"/>
            <port name="go" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="input"/>
            </port>
            <port name="level" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="output"/>
            </port>
            <entity name="Count" class="ptolemy.actor.lib.Ramp">
                <property name="init" value="0"/>
                <property name="firingCountLimit" value="2"/>
            </entity>
            <relation name="r" class="ptolemy.actor.TypedIORelation">
                <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
            </relation>
            <link port="Count.output" relation="r"/>
            <link port="level" relation="r"/>
        </entity>
        <entity name="Long" class="ptolemy.domains.modal.modal.Refinement">
            <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector"/>
            <port name="go" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="input"/>
            </port>
            <port name="level" class="ptolemy.domains.modal.modal.RefinementPort">
                <property name="output"/>
            </port>
            <entity name="Count" class="ptolemy.actor.lib.Ramp">
                <property name="init" value="20"/>
                <property name="firingCountLimit" value="4"/>
            </entity>
            <relation name="r" class="ptolemy.actor.TypedIORelation">
                <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
            </relation>
            <link port="Count.output" relation="r"/>
            <link port="level" relation="r"/>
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
        <link port="Short.go" relation="r"/>
        <link port="Short.level" relation="r2"/>
        <link port="Long.go" relation="r"/>
        <link port="Long.level" relation="r2"/>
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
