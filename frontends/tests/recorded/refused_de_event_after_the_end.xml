<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="refused_de_event_after_the_end" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="4.9"/>
    </property>
    <entity name="Beat" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1.0"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{1}"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <entity name="Stays" class="ptolemy.domains.modal.kernel.FSMActor">
        <entity name="Before" class="ptolemy.domains.modal.kernel.State">
            <property name="isInitialState" value="true"/>
        </entity>
        <entity name="After" class="ptolemy.domains.modal.kernel.State"/>
        <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" value="true"/>
        </relation>
        <link port="Before.outgoingPort" relation="t"/>
        <link port="After.incomingPort" relation="t"/>
    </entity>
    <entity name="Ends" class="ptolemy.domains.modal.kernel.FSMActor">
        <entity name="Before" class="ptolemy.domains.modal.kernel.State">
            <property name="isInitialState" value="true"/>
        </entity>
        <entity name="After" class="ptolemy.domains.modal.kernel.State">
            <property name="isFinalState" value="true"/>
        </entity>
        <relation name="t" class="ptolemy.domains.modal.kernel.Transition">
            <property name="guardExpression" value="true"/>
        </relation>
        <link port="Before.outgoingPort" relation="t"/>
        <link port="After.incomingPort" relation="t"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Beat.output" relation="r"/>
    <link port="Discard.input" relation="r"/>
</entity>
