<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="function_of_either_type" class="ptolemy.actor.TypedCompositeActor">
    <doc>A function applies to a variable that is an int at first and a double later.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="4"/>
    </property>
    <entity name="F" class="ptolemy.domains.modal.kernel.FSMActor">
        <property name="v" class="ptolemy.data.expr.Parameter" value="7"/>
        <port name="out" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
            <property name="_type" class="ptolemy.actor.TypeAttribute" value="double"/>
        </port>
        <entity name="A" class="ptolemy.domains.modal.kernel.State">
            <property name="isInitialState" value="true"/>
        </entity>
        <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
            <property name="outputActions" value="out = max(v, 1) / 2"/>
            <property name="setActions" value="v = 9.0"/>
        </relation>
        <link port="A.outgoingPort" relation="t"/>
        <link port="A.incomingPort" relation="t"/>
    </entity>
</entity>
